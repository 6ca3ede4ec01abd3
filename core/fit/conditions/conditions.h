/* Method auto on a function, curve or path. One with conditions (`through`, `shape`, or a
 * function's `closed`) is fitted without them first, and then amended. */
#pragma once

#include "fit/problem.h"

bool conditions_are_given(const FitOptions *options);

Status conditions_check(const FitProblem *problem, Error *error);
Status conditions_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error);
