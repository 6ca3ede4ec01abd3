/* The smallest chain found that keeps every point within a distance. */
#pragma once

#include "fit/curve/fitter.h"

/* Grows until the tolerance holds, then removes knots while it does. False if it is not reached
 * within `most` nodes and a bounded amount of work; the fitter then holds its last attempt. With
 * `polygon`, starts from the outline with a corner at every vertex, which always fits. */
bool fit_to_tolerance(Fitter *fitter, double tolerance, size_t most, bool polygon);
