#include "spline/surface_nearest.h"

Status surface_nearest_all(const Surface *surface, const Scan *scan, const Observer *observer,
                           double *parameters, double *distances, double *offsets, Error *error) {
    (void)surface, (void)scan, (void)observer, (void)parameters, (void)distances, (void)offsets;
    return FAIL(error, STATUS_INTERNAL, NULL, "Surfaces cannot be measured yet.");
}
