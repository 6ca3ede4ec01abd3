/* The noise of points in order, without a model. */
#pragma once

#include "base/scan.h"

enum { NOISE_FEWEST_POINTS = 8 };

typedef struct {
    double sigma;  /* the standard deviation on one axis */
    bool is_white; /* it is scatter, and not the shape between sparse points */
} Noise;

/* From the median of fourth differences along the points; a function's are (y, x). On sparse
 * points it includes what a cubic through four of them misses. Zero under NOISE_FEWEST_POINTS. */
Noise noise_estimate(const Scan *points, bool is_function);
