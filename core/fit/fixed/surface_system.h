/* The least-squares problem of a surface on given point parameters and knots. */
#pragma once

#include "fit/fixed/classical.h"
#include "fit/fixed/normal.h"
#include "fit/fixed/samples.h"
#include "fit/fixed/sizing.h"
#include "linalg/lanes.h"

/* Set `parameters` and `knots`, call surface_system_prepare, then solve `normal`. Never moved. */
typedef struct {
    const Samples *samples;
    const Observer *observer; /* a cancel cuts a pass short, leaving nonsense */
    double *parameters[2];    /* u and v of each point, in [0, 1] */
    KnotVector knots[2];
    Normal normal;
    uint32_t *cells, *order; /* each point's pair of spans, and the points sorted by it */
    size_t *cell_ends;       /* in `order` */
    double *roots;           /* of the weights */
    double *design, *products;
    LanesLevel level;
} SurfaceSystem;

/* The arrays belong to `scratch`. */
bool surface_system_create(SurfaceSystem *system, const Samples *samples, SplineSize size,
                           const Observer *observer, Scratch *scratch);

/* Sorts the points into their cells. */
void surface_system_prepare(SurfaceSystem *system);

/* For a pass that is about to take the points [begin, end): asks the observer now and then. */
static inline bool surface_system_cancelled(const SurfaceSystem *system, size_t begin, size_t end) {
    const size_t period = 16384;
    return begin / period != end / period && observer_stop(system->observer) == STOP_CANCEL;
}

/* The last solution in the data's frame. False when memory runs out. */
bool surface_system_model(const SurfaceSystem *system, Model *model);
