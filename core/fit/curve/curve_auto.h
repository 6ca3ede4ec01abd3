/* Method auto for functions, curves and paths. */
#pragma once

#include "fit/problem.h"

Status curve_auto_check(const FitProblem *problem, Error *error);
Status curve_auto_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error);
