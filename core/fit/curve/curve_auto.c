#include "fit/curve/curve_auto.h"

#include "fit/curve/chain_model.h"
#include "fit/curve/least_squares.h"
#include "fit/curve/to_tolerance.h"

#include <float.h>
#include <stdlib.h>

/* Two points at one x that no function can both pass near. */
static bool has_split_value(const Trace *trace, double tolerance) {
    double low = 0, high = 0;
    for (size_t i = 0; trace->is_function && i < trace->points.count; i++) {
        const Vec3 point = trace_point(trace, i);
        const bool repeated = i > 0 && point.y == trace_point(trace, i - 1).y;
        low = repeated ? min_double(low, point.x) : point.x;
        high = repeated ? max_double(high, point.x) : point.x;
        if (high - low > 2 * tolerance)
            return true;
    }
    return false;
}

/* The tolerance in the trace's unit, less what rounding on the way back to the scan's may add. */
static double usable_tolerance(const Trace *trace, double tolerance) {
    const double offset = trace->is_function ? fabs(trace->origin.x) : vec3_norm(trace->origin);
    const double rounding = 8 * DBL_EPSILON * (1 + offset / trace->scale.x),
                 scaled = min_double(tolerance / trace->scale.x, 1e3);
    return max_double(max_double(0.9995 * scaled - rounding, 0.5 * scaled), 1e-14);
}

/* Chasing noise would meet any tolerance with a control point for each point. So where the points
 * are dense and the tolerance is inside their noise, the model follows the noise's mean instead. */
static void meet_tolerance(Fitter *fitter, FitResult *result) {
    const Trace *trace = fitter->trace;
    const FitOptions *options = fitter->problem->options;
    const double tolerance = usable_tolerance(trace, options->tolerance);
    const size_t count = trace->points.count, degree = (size_t)options->degree[0];
    const size_t limit = min_size(
        (degree + 2) * (count + 4),
        (size_t)FIT_MAX_CURVE_CONTROL * (options->kind == KIND_PATH ? 2U : 3U) / 3 - degree);
    const bool impossible = has_split_value(trace, tolerance), dense = count >= 50;
    const bool near_noise = count >= 200 && tolerance < 5 * trace->noise;
    const bool tried = !impossible && !(dense && tolerance < 2 * trace->noise);
    if (tried &&
        fit_to_tolerance(fitter, tolerance, near_noise ? min_size(limit, count / 3) : limit, false))
        return;
    if (!fitter_may_go_on(fitter) && fitter->chain.count > 0)
        return;
    const double noise = fit_to_noise(fitter);
    const bool is_noise =
        dense && 4 * fitter->chain.count <= count && tolerance < (tried ? 6 : 2) * noise;
    if (!impossible && !is_noise && fitter_may_go_on(fitter)) {
        if ((!tried || near_noise) && fit_to_tolerance(fitter, tolerance, limit, false))
            return;
        if (options->corner_rule == CORNERS_AUTO && fitter_may_go_on(fitter) &&
            fit_to_tolerance(fitter, tolerance, limit, true))
            return;
        fit_to_noise(fitter);
    }
    result->noise = noise * trace->scale.x;
}

static void explain_miss(const FitProblem *problem, const Trace *trace, FitResult *result) {
    const double tolerance = problem->options->tolerance;
    const char *cause = has_split_value(trace, tolerance / trace->scale.x)
                            ? "two points at one x differ by more than twice that"
                        : tolerance < 6 * result->noise
                            ? "it lies within the scatter of the points"
                            : "no sane model within the limits on size and time keeps it";
    warnings_add(&result->warnings, "tolerance_not_met",
                 "The tolerance of %.4g is not met: %s. The estimated noise is %.3g (one standard "
                 "deviation), and the model is the one that it supports.",
                 tolerance, cause, result->noise);
}

static Status fit_trace(const FitProblem *problem, const Trace *trace, const Observer *observer,
                        FitResult *result, Error *error) {
    const FitOptions *options = problem->options;
    const size_t size = options->kind == KIND_PATH ? options->segments : options->control_points[0];
    Fitter fitter = fitter_create(problem, trace, observer);
    result->noise = trace->noise > 0 ? trace->noise * trace->scale.x : NAN;
    if (options->tolerance > 0)
        meet_tolerance(&fitter, result);
    else if (size > 0)
        fit_to_size(&fitter, size);
    else
        result->noise = fit_to_noise(&fitter) * trace->scale.x;
    return fitter_finish(&fitter, &result->model, error);
}

Status curve_auto_check(const FitProblem *problem, Error *error) {
    (void)problem, (void)error;
    return STATUS_OK;
}

Status curve_auto_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error) {
    Trace trace;
    Status status = trace_create(&trace, problem, observer, error);
    if (status == STATUS_OK)
        status = fit_trace(problem, &trace, observer, result, error);
    if (status == STATUS_OK)
        status =
            deviations_measure(&result->model, problem->scan, observer, &result->deviations, error);
    const double tolerance = problem->options->tolerance;
    if (status == STATUS_OK && tolerance > 0 &&
        !metrics_summarise(&result->model, &result->deviations, result->outliers, tolerance)
             .tolerance_met)
        explain_miss(problem, &trace, result);
    trace_free(&trace);
    return status;
}
