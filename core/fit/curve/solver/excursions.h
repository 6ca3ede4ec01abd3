/* The part of the loss that looks from the chain to the points: without it a free optimiser buys
 * accuracy with loops and excursions between them.
 *
 * Between two samples a curve may leave their chord by 1.6 * slack + bulge * d, where d is its
 * distance from the nearer sample; a function by what the neighbouring slopes would carry it. Each
 * stretch between feet has one residual, at its worst place, which starts a little inside that
 * limit and is 1 on it. */
#pragma once

#include "fit/curve/solver/span_samples.h"

typedef struct {
    double cost;
    double worst; /* a squared distance, which is slack^2 on the limit; zero well inside it */
} ExcursionError;

/* With `moments`, also adds the residuals to that lane. */
ExcursionError span_excursions(const Chain *chain, const Span *span, const Loss *loss,
                               Moments *moments, int lane);
