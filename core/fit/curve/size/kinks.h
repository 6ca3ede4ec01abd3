/* Places where a curve is far more bent than its points can show. */
#pragma once

#include "fit/curve/solver/chain.h"

/* The largest curvature of a span, if it is a kink at the resolution of `tolerance`; else zero. */
double kink_of_span(const Chain *chain, size_t index, double tolerance);

/* The sharpest kink in a window, or zero. */
double kink_of_window(const Chain *chain, Window window, double tolerance);
