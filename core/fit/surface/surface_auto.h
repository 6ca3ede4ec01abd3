/* Method auto for surfaces. */
#pragma once

#include "fit/fit.h"

Status surface_auto_check(const FitProblem *problem, Error *error);
Status surface_auto_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                        Error *error);

/* Parameters in [0, 1]^2 (two a point) that lay a scattered cloud out as one open sheet. */
Status surface_flatten(const Scan *scan, const Observer *observer, double *parameters,
                       Error *error);

/* Lowers a surface's squared error by auto's local solver, at the same size, starting from the
 * points' `parameters`. The surface stays as it is where nothing is gained. */
Status surface_polish(const FitProblem *problem, const Observer *observer, const double *parameters,
                      Surface *surface, Error *error);
