#include "fit/curve/curve_auto.h"

#include "fit/curve/size/least_squares.h"
#include "fit/curve/size/to_tolerance.h"
#include "fit/curve/solver/chain_model.h"
#include "fit/curve/trace/diagnosis.h"
#include "fit/curve/trace/noise.h"
#include "fit/curve/trace/outliers.h"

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
    const bool impossible = has_split_value(trace, tolerance), dense = trace->noise_is_white;
    const bool near_noise = dense && count >= 200 && tolerance < 5 * trace->noise;
    const bool tried = !impossible && !(dense && tolerance < 2 * trace->noise);
    if (tried &&
        fit_to_tolerance(fitter, tolerance, near_noise ? min_size(limit, count / 3) : limit))
        return;
    if (!fitter_may_go_on(fitter) && fitter->chain.count > 0)
        return;
    const double noise = fit_to_noise(fitter);
    /* Sparse points only look noisy: then even the noise's model needs most of them. */
    const bool is_noise =
        dense && 3 * fitter->chain.count <= count && tolerance < (tried ? 6 : 2) * noise;
    if (!impossible && !is_noise && (!tried || near_noise) && fitter_may_go_on(fitter)) {
        if (fit_to_tolerance(fitter, tolerance, limit) || !fitter_may_go_on(fitter))
            return;
        fit_to_noise(fitter);
    }
    result->noise = noise * trace->scale.x;
}

/* A handful of points shows no noise. Least squares would interpolate them by any detour. */
static bool pass_through_few(Fitter *fitter) {
    const Trace *trace = fitter->trace;
    return !trace->is_function && trace->points.count < NOISE_FEWEST_POINTS &&
           fit_to_tolerance(fitter, 1e-6, FIT_MAX_CURVE_CONTROL / 10);
}

static void explain_miss(const FitProblem *problem, const Trace *trace, FitResult *result) {
    const double tolerance = problem->options->tolerance;
    const char *cause = has_split_value(trace, tolerance / trace->scale.x)
                            ? "two points at one x differ by more than twice that"
                        : trace->noise_is_white && tolerance < 6 * result->noise
                            ? "it lies within the scatter of the points"
                            : "no sane model within the limits on size and time keeps it";
    warnings_add(&result->warnings, "tolerance_not_met",
                 "The tolerance of %.4g is not met: %s. The estimated noise is %.3g (one standard "
                 "deviation), and the model is the one that it supports.",
                 tolerance, cause, result->noise);
}

/* The scan's point nearest to each corner that the chain kept. */
static bool list_corners(const Fitter *fitter, FitResult *result) {
    const Chain *chain = &fitter->chain;
    result->corners = malloc(chain->count * sizeof *result->corners);
    for (size_t i = 0; result->corners && i < chain->count; i++) {
        const Node *node = &chain->nodes[i];
        if (!node->corner)
            continue;
        const size_t count = fitter->trace->points.count, key = chain->samples.key[node->first];
        const size_t before =
            chain->samples
                .key[samples_wrap(&chain->samples, node->first + chain->samples.count - 1)];
        size_t nearest = key;
        double least = INFINITY;
        for (size_t k = before; k <= (key > before ? key : key + count); k++) {
            const Vec3 point = trace_point(fitter->trace, k);
            const double distance =
                chain->dim == 1 ? fabs(point.y - node->start) : vec3_distance(point, node->point);
            nearest = distance < least ? k % count : nearest;
            least = min_double(least, distance);
        }
        result->corners[result->corner_count++] = fitter->trace->source[nearest];
    }
    return result->corners != NULL;
}

static Status fit_trace(const FitProblem *problem, const Trace *trace, const Observer *observer,
                        FitResult *result, Error *error) {
    const FitOptions *options = problem->options;
    const size_t size = options->kind == KIND_PATH ? options->segments : options->control_points[0];
    /* A tolerance binds every point alike: weights only choose among the models that keep it. */
    Trace unweighted = *trace;
    unweighted.points.weights = NULL;
    Fitter fitter = fitter_create(problem, options->tolerance > 0 ? &unweighted : trace, observer);
    fitter.preferences = trace->points.weights;
    result->noise = trace->noise > 0 ? trace->noise * trace->scale.x : NAN;
    if (options->tolerance > 0)
        meet_tolerance(&fitter, result);
    else if (size > 0)
        fit_to_size(&fitter, size);
    else if (!pass_through_few(&fitter))
        result->noise = fit_to_noise(&fitter) * trace->scale.x;
    if (fitter.status == STATUS_OK)
        fitter_allocated(&fitter, list_corners(&fitter, result));
    fitter_report(&fitter, "measuring", 0.95);
    return fitter_finish(&fitter, &result->model, error);
}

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
        left -= trace_drop(trace, flags, problem->scan, result->outliers, left);
        if (trace->noise > 0.8 * noise)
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
        status = fit_trace(problem, trace, observer, result, error);
    if (status == STATUS_OK)
        status =
            deviations_measure(&result->model, problem->scan, observer, &result->deviations, error);
    if (status != STATUS_OK)
        return status;
    take_back_inliers(problem, result);
    const double tolerance = problem->options->tolerance;
    if (tolerance > 0 && observer_stop(observer) == STOP_NONE &&
        !metrics_summarise(&result->model, &result->deviations, result->outliers, tolerance)
             .tolerance_met)
        explain_miss(problem, trace, result);
    else if (tolerance > 0 && trace->noise_is_white && trace->points.count >= 200 &&
             tolerance < 3.3 * result->noise)
        warnings_add(
            &result->warnings, "tolerance_near_noise",
            "The tolerance is only %.1f times the estimated noise of %.3g, so the model may follow "
            "single points. A wider tolerance, or outliers, gives a smoother one.",
            tolerance / result->noise, result->noise);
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
