/* Kind inspection: the model is the scan's pose on its nominal. */
#pragma once

#include "fit/problem.h"

Status inspection_check(const FitProblem *problem, Error *error);
Status inspection_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error);

/* Completes the summarised metrics with the profile's figures, and gives the verdict. */
Status inspection_judge(const FitProblem *problem, FitResult *result, Error *error);
