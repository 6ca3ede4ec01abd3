/* The shape between the lines of a grid. Where they are few or far apart, a net can keep every
 * point and still go anywhere between them; it is then replaced by a loft. */
#pragma once

#include "cloud/layout_grid.h"
#include "fit/problem.h"

/* `result` holds the free fit of a grid, with its deviations and outliers. If a
 * loft is better, the result becomes that, without outliers, and `lofted` is set. Warns where the
 * lines leave the shape open. */
Status sections_review(const FitProblem *problem, const GridForm *form, const Observer *observer,
                       FitResult *result, bool *lofted, Error *error);
