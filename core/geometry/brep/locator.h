/* True signed distances to the trimmed faces of a B-rep. */
#pragma once

#include "geometry/brep/tessellation.h"

/* Prepared once; any number of threads may then query it. Borrows the B-rep. */
typedef struct BrepLocator BrepLocator;

Status brep_locator_create(const Brep *brep, const Observer *observer, BrepLocator **locator,
                           Error *error);
void brep_locator_free(BrepLocator *locator);

/* The mesh that guides the search. */
const Tessellation *brep_locator_tessellation(const BrepLocator *locator);

typedef struct {
    Vec3 point;
    /* Of unit length and outwards: the gradient of `distance`. Beside an edge it is the direction
     * between the foot and the query, elsewhere the face's normal. */
    Vec3 normal;
    double distance; /* positive outside the material */
    size_t face;
    Uv at;
    bool on_edge;   /* the query lies beside the face, not over it */
    bool on_border; /* and no other face shares that edge: the query is beyond an open shell */
} BrepFoot;

BrepFoot brep_nearest(const BrepLocator *locator, Vec3 point);
