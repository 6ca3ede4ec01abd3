/* A scan as z = f(x, y). The knots are found on a selection of the points, and the map is then
 * measured against them all. Points that it misses join the selection, and the search goes on. */
#pragma once

#include "fit/problem.h"

/* False if the points with a weight lie on one line in plan. */
bool heights_cover_an_area(const Scan *scan);

/* Fills the result's model (a height map), deviations and noise. The scan has three coordinates,
 * and covers an area. */
Status height_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                  Error *error);
