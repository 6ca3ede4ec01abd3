/* The one entry point to every kind and method. */
#pragma once

#include "fit/measure.h"
#include "fit/options.h"

typedef struct {
    const FitOptions *options;
    const Scan *scan;
} FitProblem;

typedef struct {
    double discrepancy, length;
    Model model;
} FrontEntry;

/* A published method's own account. Owns its arrays; a figure that does not apply is NAN. */
typedef struct {
    bool present;
    double objective;
    double *history, *mean_history; /* of the best run, and over the runs; either may be NULL */
    size_t history_count;
    double *runs;
    size_t run_count;
    double best, mean, variance, std;
    double parametric_rmse;
    double sse_by_axis[3];
    double discrepancy, length;
    FrontEntry *front;
    size_t front_count;
} SearchReport;

/* Owns what it points to. */
typedef struct {
    Model model;
    bool *outliers;        /* a flag for each point, or NULL */
    Deviations deviations; /* a method that has just measured its final model leaves them here */
    Metrics metrics;
    SearchReport search;
    Topology topology; /* of a surface; TOPOLOGY_AUTO where none was determined */
    size_t *corners;   /* the points at which a curve was kept sharp, or NULL */
    size_t corner_count;
    double noise; /* the estimated standard deviation, in the data's unit; NAN if none */
    Warnings warnings;
} FitResult;

bool fit_supports(Kind kind, Method method);

/* Everything that can be refused without fitting, in time linear in the points. */
Status fit_check(const FitProblem *problem, Error *error);

/* Checks, fits and measures. On failure `result` holds nothing. The warnings `time_limit` and
 * `tolerance_not_met` are added here, unless the method gave its own with a better reason. */
Status fit_run(const FitProblem *problem, const Observer *observer, FitResult *result,
               Error *error);

void fit_result_free(FitResult *result);
