/* How the faces of a B-rep use its edges. */
#pragma once

#include "geometry/brep/brep.h"

typedef struct {
    uint32_t count[2]; /* along the edge, and against it */
    size_t faces[2];   /* the first and the last that use it */
} EdgeUses;

/* One for each edge, from malloc. NULL when memory runs out. */
EdgeUses *brep_edge_uses(const Brep *brep);

static inline size_t edge_use_count(const EdgeUses *uses) {
    return (size_t)uses->count[0] + uses->count[1];
}

/* One face lies on both sides. */
static inline bool edge_is_seam(const EdgeUses *uses) {
    return uses->count[0] == 1 && uses->count[1] == 1 && uses->faces[0] == uses->faces[1];
}
