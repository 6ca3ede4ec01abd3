/* The chain of least squared error: at a given size, or at the size that the noise supports. */
#pragma once

#include "fit/curve/size/fitter.h"

/* `size` counts as chain_model_size does. The chain is larger only if given corners need more. */
void fit_to_size(Fitter *fitter, size_t size);

/* Keeps a knot while it lowers the squared error by more than the information criterion charges.
 * Returns the noise that remains, as a standard deviation on one axis. */
double fit_to_noise(Fitter *fitter);

/* Converges at the present size. */
void fit_finish_squares(Fitter *fitter);
