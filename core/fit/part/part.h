/* Many curves, each as the simplest shape that keeps the tolerance. */
#pragma once

#include "fit/problem.h"

/* `curves` checks and fits a single curve, by whichever method the options name. */
Status part_check(const FitProblem *problem, const FitEntry *curves, Error *error);
Status part_fit(const FitProblem *problem, const FitEntry *curves, const Observer *observer,
                FitResult *result, Error *error);
