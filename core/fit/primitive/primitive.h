/* Lines, circles, ellipses, planes, spheres, cylinders, cones and tori: their size and form. */
#pragma once

#include "fit/problem.h"

Status primitive_check(const FitProblem *problem, Error *error);
Status primitive_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                     Error *error);
