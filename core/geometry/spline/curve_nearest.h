/* The true nearest point of a curve, and the residuals of a function. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"
#include "geometry/spline/curve.h"

/* For each point: the parameter and the distance, which in the plane is positive on the left.
 * Fastest for points in order. Stops for a cancel, never for a deadline. */
Status curve_nearest_all(const Curve *curve, const Scan *scan, const Observer *observer,
                         double *parameters, double *distances, Error *error);

/* For each point: x, and y - f(x). */
void function_residuals(const Curve *function, const Scan *scan, double *parameters,
                        double *residuals);
