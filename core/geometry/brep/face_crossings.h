/* Finds faces that pass through each other or themselves. */
#pragma once

#include "geometry/brep/tessellation.h"

/* One triangle that another face pierces. */
typedef struct {
    uint32_t other; /* that face, or UINT32_MAX if there is none */
    Vec3 point;
} Piercing;

/* Fills one piercing for each triangle. The triangles only suggest a crossing: it counts when the
 * true surface reaches more than `depth` to both sides of the other. */
Status brep_find_piercings(const Brep *brep, const Tessellation *tessellation, double depth,
                           const Observer *observer, Piercing *piercings, Error *error);
