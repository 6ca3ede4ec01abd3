/* Kind sketch: one profile as the lines and arcs of its drawing. See docs/sketches.md. */
#pragma once

#include "fit/problem.h"

Status sketch_check(const FitProblem *problem, Error *error);

/* `curves` fits the splines. */
Status sketch_fit(const FitProblem *problem, const FitEntry *curves, const Observer *observer,
                  FitResult *result, Error *error);
