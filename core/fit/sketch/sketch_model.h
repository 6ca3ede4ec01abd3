/* A chain in its plane as a sketch in the scan's frame and unit. */
#pragma once

#include "fit/problem.h"
#include "fit/sketch/polyarc.h"

/* A station (u, v) is the scan's point origin + scale (u x + v y). */
typedef struct {
    int dim;
    Vec3 origin, x, y;
    double scale;
} SketchPlane;

/* May turn a closed chain. `curves` fits the splines, or is NULL for lines and arcs alone. Free the
 * model whatever the status. */
Status sketch_model(Polyarc *chain, const Stations *stations, const SketchPlane *plane,
                    const FitEntry *curves, const Observer *observer, Model *model, Error *error);
