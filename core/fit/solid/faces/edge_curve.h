/* The curve of an edge between analytic faces: a line, a circle or an ellipse where they meet in
 * one, else a spline. */
#pragma once

#include "fit/solid/faces/edge_path.h"

typedef struct {
    BrepCurve curve; /* owned */
    double gap;      /* from its faces and vertices; INFINITY where there is no curve */
} EdgeCurve;

/* False without memory. */
bool edge_curve_draw(const EdgeTask *task, EdgeCurve *edge);
