/* The noise of a trace, without a model. */
#pragma once

#include "fit/curve/trace.h"

enum { NOISE_FEWEST_POINTS = 8 };

/* Sets the trace's `noise`: the standard deviation on one axis, from the median of fourth
 * differences across the trace. On sparse points it includes what a cubic through four of them
 * misses. Zero under NOISE_FEWEST_POINTS. */
void noise_estimate(Trace *trace);
