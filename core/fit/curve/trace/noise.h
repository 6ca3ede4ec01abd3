/* The noise of points in order, without a model. */
#pragma once

#include "base/scan.h"

enum { NOISE_FEWEST_POINTS = 8, NOISE_MOST_WINDOWS = 64 };

typedef struct {
    double sigma;  /* the standard deviation on one axis */
    bool is_white; /* it is scatter, and not the shape between sparse points */
    size_t stride; /* between the points that showed it */
} Noise;

/* From the median of fourth differences along the points; a function's are (y, x). On sparse
 * points it includes what a cubic through four of them misses. Zero under NOISE_FEWEST_POINTS. */
Noise noise_estimate(const Scan *points, bool is_function);

/* The noise of a point of weight 1, at the middles of equal shares of the points. */
typedef struct {
    size_t count; /* 1 where it is the same all along */
    double sigma[NOISE_MOST_WINDOWS];
} NoiseProfile;

NoiseProfile noise_profile(const Scan *points, bool is_function);

/* At a share of the points, from 0 to 1. */
double noise_profile_at(const NoiseProfile *profile, double share);
double noise_profile_peak(const NoiseProfile *profile);

/* Readings in whole steps that are coarse against their other noise. */
typedef struct {
    double step;  /* zero if they are not */
    double dwell; /* how many points in a row share one rounding error, on average */
} Quantum;

Quantum noise_quantum(const Scan *points, bool is_function);
