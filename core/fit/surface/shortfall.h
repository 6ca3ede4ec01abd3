/* The points that a fitted surface or height map misses: which are outliers, and why the others are
 * missed. */
#pragma once

#include "fit/problem.h"

/* How many points with a weight are further than `limit`. */
size_t points_beyond(const Scan *scan, const double *distances, double limit);

size_t outliers_allowed(const FitProblem *problem);

/* Sets the result's outliers from its deviations. False when memory runs out. */
bool outliers_flag(const FitProblem *problem, FitResult *result);

/* Warns, with the likely cause, if points that are no outliers miss the tolerance. */
void shortfall_explain(const FitProblem *problem, const Observer *observer, FitResult *result);
