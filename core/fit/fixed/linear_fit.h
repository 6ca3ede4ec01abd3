/* The linear fit of a function, curve or surface: method fixed, and the swarms' inner solve. */
#pragma once

#include "fit/fixed/curve_system.h"
#include "fit/fixed/surface_system.h"

/* What all fits of one problem share. Read-only, so any thread may use it. */
typedef struct {
    const FitProblem *problem;
    const Observer *observer;
    Samples samples;
    double domain[2];
    /* The parameters that a fit is given: one a point of a function or curve; a grid's rows, then
     * its columns; or every scattered point's u, then every v. */
    size_t parameter_counts[2];
} LinearProblem;

/* The arrays belong to `scratch`. False when memory runs out. */
bool linear_problem_create(LinearProblem *linear, const FitProblem *problem,
                           const Observer *observer, Scratch *scratch);

static inline size_t linear_parameter_count(const LinearProblem *linear) {
    return linear->parameter_counts[0] + linear->parameter_counts[1];
}

/* The classical parameters by `rule`. A function's are x and scattered points are flattened. */
Status linear_problem_parameters(const LinearProblem *linear, Parameterization rule,
                                 double *parameters, Error *error);

/* One thread's workspace for fits of one size. Never moved. */
typedef struct {
    const LinearProblem *linear;
    SplineSize size;
    bool is_surface;
    CurveSystem curve;
    SurfaceSystem surface;
    double *sorted; /* for de Boor's knots of scattered points */
} LinearFit;

bool linear_fit_create(LinearFit *fit, const LinearProblem *linear, SplineSize size,
                       Scratch *scratch);

/* `parameters` is a samples_array, which a curve borrows until its last solve. */
void linear_fit_set_parameters(LinearFit *fit, const double *parameters);
void linear_fit_set_knots(LinearFit *fit, KnotRule rule, const double *parameters);

/* The weighted sum of squares in the data's unit, or infinity. No allocation. */
double linear_fit_quick(LinearFit *fit);

/* The last solution. False when memory runs out. */
bool linear_fit_model(const LinearFit *fit, Model *model);

/* Solves exactly and fills the result's model and the figures of its search report. */
Status linear_fit_finish(LinearFit *fit, bool by_svd, FitResult *result, Error *error);

/* Fills a report's figures from weighted sums of squares by axis. */
void linear_fit_report(const LinearFit *fit, const double sse[3], SearchReport *report);
