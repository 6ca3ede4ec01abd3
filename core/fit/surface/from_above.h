/* A surface for heights that are measured from above but make no sense as a shape in space, most
 * often because the axes have different units. A free net then folds and swings to reach them. */
#pragma once

#include "fit/problem.h"

/* Whether a fitted surface reaches far beyond the box of its scan in x or y. */
bool surface_swings(const Surface *surface, const Scan *scan);

/* Fits z = f(x, y), and leaves it in `result` as an ordinary surface with its deviations. Leaves no
 * model if the options rule that out. */
Status from_above_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error);
