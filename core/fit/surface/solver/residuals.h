/* What the observations' distances say: noise, outliers, and where the net is too coarse.
 * `spare` has room for a value an observation. */
#pragma once

#include "fit/surface/solver/trial.h"

void residuals_summarise(const Sample *sample, const Foot *feet, double *worst, double *rms);

/* Chooses the observations that are outliers for now. */
void residuals_set_aside(Solver *solver, const Foot *feet, double *spare);

/* Spikes count in neither. */
typedef struct {
    double noise; /* from the differences of neighbours, which a smooth misfit does not touch */
    double rms;
    double spike; /* the largest distance of a spike that is not set aside, or 0 */
} ResidualScatter;

ResidualScatter residuals_scatter(const Sample *sample, const Foot *feet, double *spare);

/* What an observation's distance counts for when knots are placed: its square, more beyond the
 * tolerance, little for a spike. */
double residuals_priority(const Solver *solver, const Foot *feet, size_t index);
