#include "fit/curve/curve_auto.h"

#include "fit/curve/sizing.h"
#include "fit/curve/trace/diagnosis.h"
#include "fit/curve/trace/outliers.h"

#include <stdlib.h>

/* How far off a point must be not to belong: past the tolerance, unless that is inside the noise.
 */
static double outlier_distance(double tolerance, double noise) {
    return tolerance > 2.5 * noise ? tolerance : 4.5 * noise;
}

static Status set_outliers_aside(const FitProblem *problem, Trace *trace, const Observer *observer,
                                 FitResult *result, Error *error) {
    const size_t count = trace->points.count;
    bool *flags = calloc(count, sizeof *flags);
    result->outliers = calloc(problem->scan->count, sizeof *result->outliers);
    Status status = flags && result->outliers ? STATUS_OK : FAIL_NO_MEMORY(error);
    size_t left = (size_t)(problem->options->outliers * (double)problem->scan->count + 1e-9);
    /* Outliers inflate the first estimate of the noise, so a second look finds the smaller ones. */
    for (int look = 0; look < 3 && status == STATUS_OK && left > 0; look++) {
        const double noise = trace->noise;
        observer_report(observer, (Progress){0.02 * look, "finding outliers", 0, NAN}, NULL);
        status = outliers_find(
            trace,
            outlier_distance(problem->options->tolerance / trace->scale.x, max_double(noise, 1e-7)),
            min_size(left, trace->points.count / 2), observer, flags, error);
        const size_t dropped = trace_drop(trace, flags, problem->scan, result->outliers, left);
        left -= dropped;
        if (status == STATUS_OK && dropped > 0 && !trace->is_function && !problem->options->ordered)
            status = trace_reorder(trace, problem, observer, error);
        else if (trace->noise > 0.8 * noise)
            break;
    }
    free(flags);
    return status;
}

/* The model has the last word: a point that it passes near belongs after all. */
static void take_back_inliers(const FitProblem *problem, FitResult *result) {
    const double tolerance = problem->options->tolerance;
    const double near = tolerance > 0 ? tolerance : isnan(result->noise) ? 0 : 4 * result->noise;
    for (size_t i = 0; result->outliers && i < problem->scan->count; i++)
        result->outliers[i] = result->outliers[i] && fabs(result->deviations.distances[i]) > near;
}

static Status fit_and_measure(const FitProblem *problem, Trace *trace, const Observer *observer,
                              FitResult *result, Error *error) {
    Status status = STATUS_OK;
    if (problem->options->outliers > 0)
        status = set_outliers_aside(problem, trace, observer, result, error);
    if (status == STATUS_OK)
        status = diagnose_trace(trace, problem, &result->warnings, error);
    if (status == STATUS_OK)
        status = sizing_fit(problem, trace, observer, result, error);
    if (status == STATUS_OK)
        status =
            deviations_measure(&result->model, problem->scan, observer, &result->deviations, error);
    if (status != STATUS_OK)
        return status;
    take_back_inliers(problem, result);
    if (problem->options->tolerance > 0 && observer_stop(observer) == STOP_NONE)
        sizing_explain(problem, trace, result);
    return STATUS_OK;
}

Status curve_auto_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error) {
    Trace trace;
    Status status = trace_create(&trace, problem, observer, error);
    if (status == STATUS_OK)
        status = fit_and_measure(problem, &trace, observer, result, error);
    trace_free(&trace);
    return status;
}
