#include "fit/fixed/fixed.h"

#include "fit/fixed/linear_fit.h"
#include "fit/fixed/spline_request.h"

#include <stdlib.h>

typedef struct {
    LinearProblem linear;
    double *parameters;
} FixedFit;

Status fixed_check(const FitProblem *problem, Error *error) {
    return spline_request_check(problem, error);
}

/* One solve is one run, so that it can be compared with a search. */
static Status report_one_run(SearchReport *report, Error *error) {
    report->runs = malloc(sizeof *report->runs);
    if (!report->runs)
        return FAIL_NO_MEMORY(error);
    report->run_count = 1;
    report->runs[0] = report->best = report->mean = report->objective;
    return STATUS_OK;
}

static Status fit_size(void *context, SplineSize size, ProgressShare share, FitResult *result,
                       Error *error) {
    const FixedFit *fixed = context;
    Scratch scratch = {0};
    LinearFit fit;
    if (!linear_fit_create(&fit, &fixed->linear, size, &scratch)) {
        scratch_free(&scratch);
        return FAIL_NO_MEMORY(error);
    }
    linear_fit_set_parameters(&fit, fixed->parameters);
    linear_fit_set_knots(&fit, fixed->linear.problem->options->knot_rule, fixed->parameters);
    const Status status = linear_fit_finish(&fit, false, result, error);
    scratch_free(&scratch);
    if (status != STATUS_OK)
        return status;
    const Progress progress = {share.start + share.width, "solving", 1,
                               result->search.parametric_rmse};
    observer_report(fixed->linear.observer, progress, &result->model);
    return report_one_run(&result->search, error);
}

Status fixed_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error) {
    Scratch scratch = {0};
    FixedFit fixed = {0};
    if (linear_problem_create(&fixed.linear, problem, observer, &scratch))
        fixed.parameters = samples_array(linear_parameter_count(&fixed.linear), &scratch);
    Status status =
        !fixed.parameters
            ? FAIL_NO_MEMORY(error)
            : linear_problem_parameters(&fixed.linear, problem->options->parameterization,
                                        fixed.parameters, error);
    if (status == STATUS_OK) {
        SizeLadder ladder = spline_request_sizes(problem, FIT_MAX_CURVE_CONTROL);
        /* A solve is cheap, and fine detail shows only once the model is large enough for it. */
        ladder.reach = problem->options->kind == KIND_SURFACE ? 3 : 100;
        ladder.fit = fit_size;
        ladder.context = &fixed;
        status = size_ladder_climb(&ladder, problem, observer, result, error);
    }
    scratch_free(&scratch);
    return status;
}
