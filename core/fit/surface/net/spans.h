/* Where to put the knots of one direction, given the error between the present ones. */
#pragma once

#include "fit/options.h"

enum { MOST_SPANS = FIT_MAX_SURFACE_SIDE };

/* The error of each strip of patches along one direction. Start with `spans` and `breaks`. */
typedef struct {
    size_t spans;
    const double *breaks;
    double error[MOST_SPANS], middle[MOST_SPANS], count[MOST_SPANS];
} StripErrors;

static inline void strips_add(StripErrors *strips, size_t span, double t, double error) {
    strips->error[span] += error;
    strips->middle[span] += error * t;
    strips->count[span]++;
}

/* After the last addition. Takes off what noise of this deviation explains. */
void strips_finish(StripErrors *strips, double noise);

/* Each of these writes `spans` + 1 breaks. */

/* Splits the worst spans; `spans` is at most twice the present number. */
void strips_split(const StripErrors *strips, size_t spans, double *breaks);

/* Places all breaks anew, for equal errors. */
void strips_spread(const StripErrors *strips, int degree, size_t spans, double *breaks);

/* Drops up to `fewer` inner breaks of least `importance` (by break), no two of them neighbours.
 * Returns the spans that are left. */
size_t breaks_drop(const double *old, size_t spans, const double *importance, size_t fewer,
                   double *breaks);
