/* The published firefly and cuckoo fits of functions, curves and surfaces. */
#pragma once

#include "fit/problem.h"

Status swarm_check(const FitProblem *problem, Error *error);
Status swarm_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error);
