/* What the passes over a surface's points share. */
#pragma once

#include "fit/fixed/classical.h"
#include "fit/fixed/normal.h"
#include "fit/fixed/scaled_scan.h"
#include "fit/fixed/size_ladder.h"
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

/* For a pass that is about to take the points [begin, end): asks the observer now and then. */
static inline bool surface_system_cancelled(const SurfaceSystem *system, size_t begin, size_t end) {
    const size_t period = 16384;
    return begin / period != end / period && observer_stop(system->observer) == STOP_CANCEL;
}
