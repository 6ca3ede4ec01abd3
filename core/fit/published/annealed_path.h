/* The published annealing and AMOSA fits of paths. */
#pragma once

#include "fit/problem.h"

Status annealed_path_check(const FitProblem *problem, Error *error);
Status annealed_path_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                         Error *error);
