/* Method auto on a height map: z = f(x, y) with free knots and vertical deviations. */
#pragma once

#include "fit/problem.h"

Status height_map_check(const FitProblem *problem, Error *error);
Status height_map_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error);
