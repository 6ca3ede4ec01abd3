/* How far the scatter of the points leaves a feature in doubt. */
#pragma once

#include "inspect/form/feature_refine.h"
#include "inspect/form/form.h"

/* Independent motions, whose squares add up to the covariance. */
typedef struct {
    const Motion *items;
    size_t count;
} Motions;

/* From the covariance s^2 (J' W J)^-1 of least squares, or from `motions` where there are any.
 * Unknown where the points leave a freedom open, or none is left to judge the scatter by. */
Uncertainty uncertainty_of(const Feature *feature, Freedoms held, Motions motions, const Scan *scan,
                           const Observer *observer);
