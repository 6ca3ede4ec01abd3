/* A last descent for a curve that another method found. */
#pragma once

#include "fit/problem.h"

/* Lowers the squared error of a function, curve or path by auto's local solver, at the same size
 * and with the problem's end conditions. The model stays as it is where nothing is gained.
 * `parameters` holds each point's, rising along the model; NULL for a function. */
Status curve_polish(const FitProblem *problem, const Observer *observer, const double *parameters,
                    Model *model, Error *error);
