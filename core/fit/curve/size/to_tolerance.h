/* The smallest chain found that keeps every point within a distance. */
#pragma once

#include "fit/curve/size/fitter.h"

/* Grows until the tolerance holds, within `most` nodes, then removes knots while it does. If that
 * fails, the fitter holds its last attempt. */
bool fit_to_tolerance(Fitter *fitter, double tolerance, size_t most);
