/* A surface through the sections of a grid. Its knots lie on the grid's lines, and it is held to
 * the guide between them too, so it cannot swing there however few the sections are. */
#pragma once

#include "fit/problem.h"
#include "fit/surface/loft/guide.h"
#include "geometry/spline/surface.h"

typedef struct {
    const Guide *guide;
    int degree[2];
    size_t size[2];   /* the control points that were asked for, or zeros */
    double tolerance; /* without a size, the smallest net found that keeps this */
} LoftRequest;

/* After the deadline, the net so far. Leaves `surface` empty if the guide determines none. */
Status loft_fit(const LoftRequest *request, const Observer *observer, Surface *surface,
                Error *error);
