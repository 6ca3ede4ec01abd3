/* Finds the size of a model for the methods that fit one size at a time. */
#pragma once

#include "fit/problem.h"

/* A curve uses the first of each pair; a path's count is its segments. */
typedef struct {
    int degree[2];
    size_t count[2];
} SplineSize;

/* The part of a job's progress that one fit takes up. */
typedef struct {
    double start, width;
} ProgressShare;

/* The sizes from `least` to `most`, a rung adding one control point to each side. */
typedef struct {
    SplineSize least, most;
    double growth;  /* from one size tried to the next, before narrowing down; 1 tries them all */
    double reach;   /* the criterion is followed to this many times the best size so far, */
    size_t horizon; /* and at least to this count */
    /* Fills a zeroed result's model and search report. The caller frees it, on failure too. */
    Status (*fit)(void *context, SplineSize size, ProgressShare share, FitResult *result,
                  Error *error);
    void *context;
} SizeLadder;

/* With a tolerance, the smallest size found that keeps it, or else the closest fit. Without one,
 * the size with the best criterion. */
Status size_ladder_climb(const SizeLadder *ladder, const FitProblem *problem,
                         const Observer *observer, FitResult *result, Error *error);

/* A weighted sum of squares as the problem's objective: for a function its `criterion`. */
double spline_objective(const FitProblem *problem, SplineSize size, double sse);
