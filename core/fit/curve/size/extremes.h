/* Thins a chain's samples to those that decide its largest distance. */
#pragma once

#include "fit/curve/solver/chain.h"

/* Keeps, in each of a few stretches of a span, the samples that lie farthest out to either side.
 * The feet must be current. False without memory. */
bool samples_keep_extremes(Chain *chain);
