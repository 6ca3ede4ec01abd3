/* Finds the knots of a height map: adds them until the tolerance holds or nothing more is gained,
 * then takes out what it can. */
#pragma once

#include "fit/surface/heights/height_solver.h"

typedef struct {
    HeightSolver solver;
    HeightTrial trial;
    int degree[2];
    size_t most[2], total; /* coefficients each way, and in all */
    bool sized;            /* `most` is the size that was asked for */
    double outlier_share;
    bool lenient;  /* any reading beyond the tolerance may be an outlier; else only spikes */
    double noise;  /* the latest estimate */
    double *spare; /* a value for each of READINGS_MAX readings, or of the scan's if fewer */
    long step;
} HeightSearch;

/* Starts afresh if there is no trial yet, and else goes on from it, after readings were added. True
 * if the readings keep the tolerance. */
bool height_search_run(HeightSearch *search);
