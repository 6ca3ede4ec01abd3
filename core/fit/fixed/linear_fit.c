#include "fit/fixed/linear_fit.h"

#include "base/order.h"
#include "fit/fixed/spline_request.h"
#include "fit/surface/flatten.h"

#include <stdlib.h>

bool linear_problem_create(LinearProblem *linear, const FitProblem *problem,
                           const Observer *observer, Scratch *scratch) {
    const Scan *scan = problem->scan;
    *linear = (LinearProblem){problem, observer, .parameter_counts = {scan->count, 0}};
    for (int axis = 0; axis < 2 && problem->options->kind == KIND_SURFACE; axis++)
        linear->parameter_counts[axis] = scan->grid[0] > 0 ? scan->grid[axis] : scan->count;
    spline_request_domain(problem, linear->domain);
    return samples_create(&linear->samples, problem, scratch);
}

static Status flatten(const LinearProblem *linear, double *parameters, Error *error) {
    const Scan *scan = linear->problem->scan;
    double *pairs = malloc(2 * scan->count * sizeof *pairs);
    if (!pairs)
        return FAIL_NO_MEMORY(error);
    const Observer silent = observer_silenced(linear->observer);
    const Status status = surface_flatten(scan, &silent, pairs, error);
    for (size_t i = 0; i < scan->count && status == STATUS_OK; i++) {
        parameters[i] = clamp(pairs[2 * i], 0, 1);
        parameters[scan->count + i] = clamp(pairs[2 * i + 1], 0, 1);
    }
    free(pairs);
    return status;
}

Status linear_problem_parameters(const LinearProblem *linear, Parameterization rule,
                                 double *parameters, Error *error) {
    const Scan *scan = linear->problem->scan;
    const FitOptions *options = linear->problem->options;
    if (options->kind == KIND_FUNCTION)
        memcpy(parameters, linear->samples.x, scan->count * sizeof *parameters);
    else if (options->kind == KIND_CURVE)
        classical_curve_parameters(scan, rule, options->closed, parameters);
    else if (scan->grid[0] == 0)
        return flatten(linear, parameters, error);
    else if (!classical_grid_parameters(scan, rule, 0, parameters) ||
             !classical_grid_parameters(scan, rule, 1, parameters + scan->grid[0]))
        return FAIL_NO_MEMORY(error);
    return STATUS_OK;
}

bool linear_fit_create(LinearFit *fit, const LinearProblem *linear, SplineSize size,
                       Scratch *scratch) {
    const FitProblem *problem = linear->problem;
    *fit = (LinearFit){linear, size, .is_surface = problem->options->kind == KIND_SURFACE};
    if (!fit->is_surface)
        return curve_system_create(&fit->curve, &linear->samples, problem->options, size.count[0],
                                   linear->domain, scratch);
    if (problem->scan->grid[0] == 0 && !is_bezier(problem->options))
        fit->sorted = SCRATCH(scratch, double, problem->scan->count);
    return surface_system_create(&fit->surface, &linear->samples, size, linear->observer, scratch);
}

void linear_fit_set_parameters(LinearFit *fit, const double *parameters) {
    const Scan *scan = fit->linear->problem->scan;
    fit->curve.parameters = parameters;
    for (int axis = 0; axis < 2 && fit->is_surface; axis++) {
        double *points = fit->surface.parameters[axis];
        if (scan->grid[0] == 0)
            memcpy(points, parameters, scan->count * sizeof *points);
        else
            for (size_t i = 0; i < scan->count; i++)
                points[i] = parameters[grid_position(scan, i, axis)];
        parameters += fit->linear->parameter_counts[axis];
    }
}

void linear_fit_set_knots(LinearFit *fit, KnotRule rule, const double *parameters) {
    for (int axis = 0; axis < (fit->is_surface ? 2 : 1); axis++) {
        const size_t count = fit->linear->parameter_counts[axis];
        const double *rising = parameters;
        if (fit->sorted && rule == KNOTS_DE_BOOR) {
            rising = memcpy(fit->sorted, parameters, count * sizeof *parameters);
            sort_doubles(fit->sorted, count);
        }
        knots_place(fit->is_surface ? &fit->surface.knots[axis] : &fit->curve.knots, rule,
                    fit->linear->problem->options, rising, count);
        parameters += count;
    }
}

static Normal *prepare(LinearFit *fit) {
    if (fit->is_surface) {
        surface_system_prepare(&fit->surface);
        return &fit->surface.normal;
    }
    curve_system_prepare(&fit->curve);
    return &fit->curve.normal;
}

double linear_fit_quick(LinearFit *fit) {
    return samples_sse(&fit->linear->samples, normal_solve_quick(prepare(fit)));
}

bool linear_fit_model(const LinearFit *fit, Model *model) {
    return fit->is_surface ? surface_system_model(&fit->surface, model)
                           : curve_system_model(&fit->curve, fit->linear->problem->scan, model);
}

void linear_fit_report(const LinearFit *fit, const double sse[3], SearchReport *report) {
    const double total = sse[0] + sse[1] + sse[2];
    report->present = true;
    report->objective = spline_objective(fit->linear->problem, fit->size, total);
    report->parametric_rmse = sqrt(total / (double)fit->linear->samples.count);
    memcpy(report->sse_by_axis, sse, sizeof report->sse_by_axis);
    report->discrepancy = report->length = NAN;
}

Status linear_fit_finish(LinearFit *fit, bool by_svd, FitResult *result, Error *error) {
    Normal *normal = prepare(fit);
    const SolveOutcome outcome = normal_solve_exact(normal, by_svd, fit->linear->observer);
    if (observer_stop(fit->linear->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    if (outcome == SOLVE_FAILED)
        return FAIL(error, STATUS_INVALID, "points",
                    "The points and weights do not determine the control points.");
    if (!linear_fit_model(fit, &result->model))
        return FAIL_NO_MEMORY(error);
    if (outcome == SOLVE_SHORT_RANK)
        warnings_add(&result->warnings, "rank_deficient",
                     "Some control points have too few points near them to be determined; they "
                     "follow their neighbours. Fewer control points or other knots avoid this.");
    double sse[3] = {0}; /* a function's error is in y */
    for (int axis = 0; axis < normal->dim; axis++)
        sse[normal->dim == 1 ? 1 : axis] = samples_sse(&fit->linear->samples, normal->sse[axis]);
    linear_fit_report(fit, sse, &result->search);
    return STATUS_OK;
}
