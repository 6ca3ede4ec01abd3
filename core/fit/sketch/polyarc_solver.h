/* Moves a chain's nodes and bends to its stations, with every tangent join exact. */
#pragma once

#include "base/observer.h"
#include "fit/sketch/polyarc.h"

/* Room for chains of up to so many links. Belongs to one thread. */
typedef struct {
    const Observer *observer;
    struct LinkSums *sums, *trial_sums;
    struct Tangency *tangencies;
    Link *trial_links;
    double *matrix, *step, *correction;
} PolyarcSolver;

/* Test the scratch. */
PolyarcSolver polyarc_solver_create(size_t most_links, const Observer *observer, Scratch *scratch);

typedef struct {
    /* Distances past this share of a station's reach weigh more: `stiffness` times as much as all
     * the stations of an average link. A stiffness of zero gives least squares. */
    double onset, stiffness;
    double enough;  /* a gain below this share of the cost is the last */
    double ceiling; /* gives up where the cost will clearly stay above this; zero for never */
    int steps;
} PolyarcGoal;

void polyarc_solve(PolyarcSolver *solver, const Stations *stations, PolyarcGoal goal,
                   Polyarc *chain);
