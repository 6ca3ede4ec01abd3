/* What a swarm's position means for a spline, and what it costs. The unknowns, all in [0, 1], are
 * a function's interior knots, or the point parameters of a curve or surface. */
#pragma once

#include "fit/fixed/linear_fit.h"
#include "fit/published/grid_error.h"
#include "search/swarm.h"

enum { SPLINE_MAX_SEEDS = 3 };

/* What all runs share. Read-only, so any thread may use it. */
typedef struct {
    LinearProblem linear;
    const double *grid_values; /* NULL unless the grid is full and unweighted */
    /* The classical parameters, those of the requested rule first; none for a random start. */
    double *classical[SPLINE_MAX_SEEDS];
    size_t classical_count;
} SplineSearch;

/* The arrays belong to `scratch`. */
Status spline_search_create(SplineSearch *search, const FitProblem *problem,
                            const Observer *observer, Scratch *scratch, Error *error);

/* The length of a position. */
size_t spline_unknown_count(const FitProblem *problem, SplineSize size);

/* One run's workspace. Never moved. */
typedef struct {
    const SplineSearch *search;
    SwarmProblem problem; /* its cost is the weighted sum of squares, in the data's unit */
    LinearFit fit;
    GridError grid;
    double *parameters; /* of the position last looked at */
} SplineCost;

bool spline_cost_create(SplineCost *cost, const SplineSearch *search, SplineSize size,
                        Scratch *scratch);

/* Writes up to SPLINE_MAX_SEEDS classical solutions as positions, and returns how many. */
size_t spline_cost_seeds(SplineCost *cost, double *positions);

/* A position's model by the quick solve, for progress. False if there is none. */
bool spline_cost_preview(SplineCost *cost, const double *position, Model *model);

/* The papers' last steps: refined knots where the parameters were searched, then the SVD.
 * The refinement is dropped if it leaves the cost no lower than `start`, where the search began. */
Status spline_cost_finish(SplineCost *cost, const double *position, double start, FitResult *result,
                          Error *error);
