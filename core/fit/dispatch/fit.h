/* The one entry point to every kind and method. */
#pragma once

#include "fit/problem.h"

bool fit_supports(Kind kind, Method method);

/* Everything that can be refused without fitting, in time linear in the points. */
Status fit_check(const FitProblem *problem, Error *error);

/* Checks, fits and measures. On failure `result` holds nothing. The warnings `time_limit` and
 * `tolerance_not_met` are added here, unless the method gave its own with a better reason. */
Status fit_run(const FitProblem *problem, const Observer *observer, FitResult *result,
               Error *error);
