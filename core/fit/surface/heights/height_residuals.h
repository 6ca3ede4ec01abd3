/* What the residuals of a height map say: noise, outliers, and where the net is too coarse.
 * `spare` has room for a value a reading. */
#pragma once

#include "fit/surface/heights/height_solver.h"

/* A standard deviation, from the differences of neighbours, which a smooth misfit does not touch.
 */
double heights_noise(const Readings *readings, const double *residuals, double *spare);

/* The root mean square of the drawn readings, in which a spike counts for little. */
double heights_calm_rms(const Readings *readings, const double *residuals, double noise);

typedef struct {
    double share; /* of the readings, at most */
    double noise;
    bool lenient; /* any reading beyond the tolerance may go; else only spikes */
} OutlierRule;

/* Chooses the readings that are outliers for now. True if the choice has changed. */
bool heights_set_aside(HeightSolver *solver, const double *residuals, OutlierRule rule,
                       double *spare);

/* What a residual counts for when knots are placed: its square, and more near the tolerance. */
static inline double heights_priority(const HeightSolver *solver, size_t index, double residual) {
    /* Past this share of the tolerance, the squared excess counts this many times over. */
    const double onset = 0.6, factor = 30;
    const Reading *reading = solver->readings.items + index;
    const double size =
        reading->aside ? min_double(fabs(residual), solver->tolerance) : fabs(residual);
    const double excess = max_double(size - onset * solver->tolerance, 0);
    return solver->tolerance > 0 ? size * size + factor * excess * excess
                                 : reading->weight * size * size;
}
