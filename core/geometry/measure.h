/* Measures any model against points, trusting nothing that the fit knew. */
#pragma once

#include "base/observer.h"
#include "base/scan.h"
#include "geometry/model.h"

/* One entry a point, in input order. Owns its arrays. */
typedef struct {
    size_t count;
    int parameter_count; /* 1 along a curve, 2 on a surface, 0 on a nominal */
    double *parameters;  /* of the nearest point: count * parameter_count */
    double *distances;   /* signed where a side exists: above, left, outside, along the normal */
    double *offsets;     /* surfaces only: point minus nearest point, count * 3 */
    uint32_t *faces;     /* of the nearest point, where the shape has faces; or NULL */
    bool *beyond;        /* inspections only: past an open border of the nominal */
} Deviations;

/* Vertical for a function, else to the nearest point. A point of a part's failed curve gets NAN.
 * Stops for a cancel, never for a deadline. */
Status deviations_measure(const Model *model, const Scan *scan, const Observer *observer,
                          Deviations *deviations, Error *error);
void deviations_free(Deviations *deviations);

/* `outliers` is NULL or flags each point; `tolerance` is 0 where none was asked. */
Metrics metrics_summarise(const Model *model, const Deviations *deviations, const bool *outliers,
                          double tolerance);

/* N ln Q + penalty * (coefficients + interior knots): 2 gives AIC, ln N gives BIC. */
double information_criterion(size_t points, double sse, size_t unknowns, double penalty);
