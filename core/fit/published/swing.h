/* Free knots can lower a function's error at the points by a spike between them, where the sum of
 * squares does not look. This is the price of such spikes. */
#pragma once

#include "fit/fixed/curve_system.h"

/* For the system's last solution, in the samples' unit: over the spans with too few points to hold
 * them, the sum of the squared overshoots. A span may leave the range of the values around it by
 * half of that range for nothing. */
double function_swing(const CurveSystem *system);
