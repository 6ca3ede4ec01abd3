/* How far points scatter about whatever smooth shape they sample, from polynomials fitted to small
 * neighbourhoods. */
#pragma once

#include "base/scan.h"
#include "base/scratch.h"

typedef struct {
    int dimension;    /* of the shape: 1 for a curve, 2 for a surface */
    bool is_vertical; /* measure the last coordinate over the others, and not across the shape */
    bool is_ordered;  /* a curve's neighbours are those in the scan's order */
} ScatterModel;

/* Standard deviations. All are NAN where the points are too few to tell. */
typedef struct {
    double typical; /* the median over the neighbourhoods */
    double rough;   /* what all but the roughest tenth stay below */
    double worst;   /* that of the roughest, which a spike or a step sets */
} LocalScatter;

/* Sets `scratch->failed` without memory. */
LocalScatter scatter_estimate(const Scan *points, ScatterModel model, Scratch *scratch);

/* The points without their last coordinate, each axis scaled to a range of 1, three values a point.
 */
double *plan_view(const Scan *points, Scratch *scratch);
