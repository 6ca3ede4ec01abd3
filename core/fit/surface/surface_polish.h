/* A last descent for a surface that another method found. */
#pragma once

#include "fit/problem.h"

/* Lowers a surface's squared error by auto's local solver, at the same size, starting from the
 * points' `parameters`. The surface stays as it is where nothing is gained. */
Status surface_polish(const FitProblem *problem, const Observer *observer, const double *parameters,
                      Surface *surface, Error *error);
