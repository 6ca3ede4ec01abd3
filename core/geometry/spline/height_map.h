/* A height map z = f(x, y) is kept as a Surface whose parameters are x and y themselves: its
 * control points stand over Greville's abscissae, and their heights are its coefficients. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"
#include "geometry/spline/curve.h"
#include "geometry/spline/surface.h"

/* Sets the control points' x and y from the knots. */
void height_map_place(Surface *map);

/* Past the domain, the end spans continue. */
double height_map_value(const Surface *map, double x, double y);

/* Each point's x and y, and its height above the map. Stops for a cancel. */
Status height_map_residuals(const Surface *map, const Scan *scan, const Observer *observer,
                            double *parameters, double *residuals, Error *error);

/* Makes it an ordinary surface on the unit square, since CAD kernels compare parameters with a
 * fixed tolerance, and multiplies its heights. Its loops, if it has any, follow. */
void height_map_to_surface(Surface *map, Curve *loops, size_t loop_count, double height_factor);
