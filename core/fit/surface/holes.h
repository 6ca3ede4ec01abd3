/* How far a surface or height map may be off where it spans a hole in its scan. */
#pragma once

#include "fit/problem.h"

/* Warns of the worst hole, if the doubt there exceeds the tolerance. The result has its deviations.
 * False when memory runs out. */
bool holes_warn(const FitProblem *problem, FitResult *result);
