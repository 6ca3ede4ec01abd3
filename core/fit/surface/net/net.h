/* The surface while it is being fitted. Where u goes round, its knots are periodic and its last
 * rows of control points repeat the first (one row, and clamped knots, for a single span). */
#pragma once

#include "cloud/layout.h"
#include "geometry/spline/surface_patches.h"

/* Functions that allocate return false when memory runs out. */
typedef struct {
    Surface surface;
    Gluing gluing;
} Net;

static inline size_t net_spans(const Net *net, int axis) {
    return net->surface.count[axis] - (size_t)net->surface.degree[axis];
}

static inline const double *net_breaks(const Net *net, int axis) {
    return net->surface.knots[axis] + net->surface.degree[axis];
}

/* The control points of the returned model. */
static inline size_t net_size(const Net *net) {
    return net->surface.count[0] * net->surface.count[1];
}

/* The rows that are not repeats. */
size_t net_rows(const Net *net);

/* One direction of a net. */
typedef struct {
    int degree;
    size_t spans;
    const double *breaks; /* spans + 1 */
} Division;

/* With even spans on the unit square, and zeroed control points. */
bool net_create(Net *net, Gluing gluing, const int degree[2], const size_t spans[2]);

/* The nearest net with one direction divided anew: the same surface, if that can hold it. Ends
 * that move out continue the end spans. */
bool net_divide(const Net *net, int axis, Division division, Net *divided);

/* A clamped copy whose open sides lie `margin` further out. */
bool net_clamp(const Net *net, double margin, Surface *surface);

/* The parameter at which a control point has the most say. In u, `index` may run past the seam. */
double net_greville(const Net *net, int axis, size_t index);

typedef struct {
    double area;
    double folded; /* the share of neighbouring cells, on a lattice, that face opposite ways */
} Regularity;

/* On a lattice of at least `side` cells each way. */
bool net_regularity(const Patches *patches, size_t side, Regularity *regularity);
/* The same on 200 x 200 points spread evenly over the unit square, as a viewer would mesh it. */
Regularity net_regularity_evenly(const Surface *surface);
