/* Cuts a fitted surface or height map to its scan's outline and holes. */
#pragma once

#include "fit/problem.h"

enum { TRIM_MAX_LOOPS = 200 };

/* Gives the result's model its loops. The result has its deviations. Every point with a weight that
 * is no outlier has its foot within them, so its deviation stands. */
Status trim_to_scan(const Scan *scan, const Observer *observer, FitResult *result, Error *error);
