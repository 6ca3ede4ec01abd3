/* The part of a surface on which there are points. It is what remains when every large ball without
 * a point is cut away, each a little smaller than it could be: an alpha hull (Edelsbrunner,
 * Kirkpatrick and Seidel) with a margin. "Large" is judged by the gaps that the scan usually has.
 */
#pragma once

#include "base/scratch.h"
#include "geometry/measure.h"

/* A lattice of (cells + 1) nodes each way, evenly over the surface's parameters. */
typedef struct {
    size_t cells[2];
    double *depth; /* by node, row by row: about the distance outside the region; negative inside */
    double *feet;  /* of the points, two values each, in cells */
    size_t foot_count;
} MeasuredRegion;

typedef struct {
    const Model *model; /* a surface, or a height map, which is judged in plan */
    const Scan *scan;
    const Deviations *deviations;
    const bool *outliers; /* or NULL; these need not lie within the region */
    double coarseness;    /* 1, or more to leave larger gaps uncut */
} RegionRequest;

/* The arrays come from `scratch`. Stops for a cancel. */
Status measured_region_find(const RegionRequest *request, const Observer *observer,
                            Scratch *scratch, MeasuredRegion *region, Error *error);
