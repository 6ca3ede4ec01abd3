/* Levenberg and Marquardt's method on the control points P of a surface S, by orthogonal distance:
 *
 *   minimise over P   sum_i w_i |S(u_i) - x_i|^2  +  a bending(P)  +  b edges(P)
 *                                                 +  c sum_i h_i |u_i - home_i|^2
 *
 * The foot u_i is the parameter pair of the point of S nearest to x_i, and is eliminated. `bending`
 * is a thin plate's energy, `edges` resists a net that folds (both in fairing.h), and the last term
 * keeps each foot near its place in the layout. a, b and c follow the present error. A penalty
 * on distances beyond a level brings the largest one within a tolerance. Lengths are in the
 * sample's unit. */
#pragma once

#include "fit/surface/solver/trial.h"

/* The control points of a larger net move along the normal only. */
enum { MOST_FREE_CONTROL = 1700 };

typedef struct {
    Motion motion;
    int iterations;
    double least_gain; /* stops once a step lowers the cost by less than this share */
    bool tighten;      /* presses until every observation is within the tolerance, or that fails */
    bool rough; /* may step on a digest of the sample; the trial's figures are still the sample's */
} Schedule;

/* Also moves the open sides of the domain to the outermost feet. */
void solver_run(Solver *solver, Trial *trial, Schedule schedule);
