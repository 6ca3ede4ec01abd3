/* The true nearest point of a surface. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "base/status.h"
#include "geometry/spline/surface.h"

/* For each point: (u, v), the distance (positive on the side of du x dv) and the three coordinates
 * of point minus nearest point (`offsets` may be NULL). Stops for a cancel, never for a deadline.
 */
Status surface_nearest_all(const Surface *surface, const Scan *scan, const Observer *observer,
                           double *parameters, double *distances, double *offsets, Error *error);
