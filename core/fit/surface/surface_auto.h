/* Method auto for surfaces. */
#pragma once

#include "fit/problem.h"

Status surface_auto_check(const FitProblem *problem, Error *error);
Status surface_auto_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                        Error *error);
