/* Method fixed: one linear least-squares solve on classical parameters and knots. */
#pragma once

#include "fit/problem.h"

Status fixed_check(const FitProblem *problem, Error *error);
Status fixed_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error);
