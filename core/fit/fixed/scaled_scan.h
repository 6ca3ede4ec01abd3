/* A scan as the linear solves want it: centred, scaled and stored axis by axis. */
#pragma once

#include "base/scratch.h"
#include "fit/problem.h"

/* Every array is followed by LANES zeros, so that a vector load may start at any point. */
typedef struct {
    size_t count;
    int dim;           /* of the fitted values: 1 for a function */
    double *values[3]; /* (coordinate - centre) / scale, within [-1, 1] */
    double *weights;   /* divided by the largest, which is `weight_scale` */
    double *x;         /* a function's abscissae; its samples are sorted by them */
    double centre[3], scale, weight_scale;
} Samples;

/* The arrays belong to `scratch`. False when memory runs out. */
bool samples_create(Samples *samples, const FitProblem *problem, Scratch *scratch);

/* Zeroed, with the padding that vector loads need. */
double *samples_array(size_t count, Scratch *scratch);

/* A weighted sum of squares of the samples, in the data's own unit and weights. */
static inline double samples_sse(const Samples *samples, double scaled) {
    return scaled * samples->scale * samples->scale * samples->weight_scale;
}

/* Takes `count` points of `dim` values from the samples' frame back to the data's, in place. */
void samples_restore(const Samples *samples, double *points, size_t count);
