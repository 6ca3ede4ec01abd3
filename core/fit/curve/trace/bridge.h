/* The likeliest shape between two neighbouring points, and how far it is in doubt. */
#pragma once

#include "fit/curve/trace/trace.h"

/* A cubic in Hermite's form on [0, 1]. */
typedef struct {
    Vec3 start, end;
    Vec3 leave, arrive; /* its derivatives there */
    double doubt;       /* about how far the true shape may be from it */
} Bridge;

/* The points from `first` to `last`, among which the shape is smooth. Indices wrap. */
typedef struct {
    ptrdiff_t first, last;
    Vec3 tangent[2]; /* the direction of travel at either, or zero where it is free */
} SmoothRun;

/* From the point `index` of the run to the next. `margin` is flank_margin's. */
Bridge bridge_create(const Trace *trace, const SmoothRun *run, ptrdiff_t index, double margin);

Bridge bridge_straight(Vec3 start, Vec3 end);

Vec3 bridge_point(const Bridge *bridge, double share);

/* About the largest distance between two bridges with the same ends. */
double bridge_distance(const Trace *trace, const Bridge *a, const Bridge *b);
