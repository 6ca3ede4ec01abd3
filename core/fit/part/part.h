/* Many curves, each as the simplest shape that keeps the tolerance. */
#pragma once

#include "fit/fit.h"

Status part_check(const FitProblem *problem, Error *error);
Status part_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                Error *error);
