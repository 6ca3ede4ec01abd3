#include "fit/curve/sizing.h"

#include "fit/curve/size/least_squares.h"
#include "fit/curve/size/to_tolerance.h"
#include "fit/curve/solver/chain_model.h"
#include "fit/curve/trace/diagnosis.h"
#include "fit/curve/trace/noise.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

/* From this many points on, a model with a control point for every third follows their noise. In a
 * shorter table a few more knots are no overfit, and it may have one for every second. */
enum { MANY_POINTS = 200 };

/* With more points than this for each control point, a model follows no noise. */
enum { POINTS_A_CONTROL_POINT = 30 };

/* Tolerances in standard deviations of the noise: one that no smooth model keeps among many points,
 * one that it keeps only by luck, and one that the noise cannot be blamed for missing. */
static const double HOPELESS = 2, NEAR_NOISE = 3.3, CLEAR_OF_NOISE = 6;

/* Likewise one that is hopeless in the noisiest stretch, whose estimate errs on the high side. */
static const double LOUD_STRETCH = 1.5;

/* As shares of the points' size: how near a model passes to a handful of points, and to waypoints;
 * and the least doubt that is worth a warning when no tolerance is given. */
static const double INTERPOLATION = 1e-6, WAYPOINT_MISS = 1e-4, NOTABLE_DOUBT = 0.005;

/* A given size asks for the least squares, so only a plain swing between the points overrules them.
 */
static const double SIZED_LENIENCY = 4;

typedef struct {
    const Trace *trace;
    Trace unweighted; /* a tolerance binds every point alike */
    Guide guide;
    Fitter fitter;
    double noise;
} Sizing;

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

/* The largest scatter anywhere along the points; zero where they show none. */
static double loudest_scatter(const Trace *trace) {
    Scan points = trace->points;
    points.weights = NULL;
    const NoiseProfile profile = noise_profile(&points, trace->is_function);
    return trace->noise_is_white ? noise_profile_peak(&profile) : 0;
}

/* Likewise, with rounding. */
static double loudest_noise(const Trace *trace) {
    return max_double(loudest_scatter(trace),
                      noise_quantum(&trace->points, trace->is_function).step / sqrt(12));
}

static void leave_guide(Sizing *sizing, const Trace *trace) {
    sizing->fitter.guide = NULL;
    sizing->fitter.trace = trace;
}

static bool draw_guide(Sizing *sizing, const Trace *trace, double tolerance) {
    guide_release(&sizing->guide);
    return fitter_allocated(
        &sizing->fitter,
        guide_draw(&sizing->guide, trace, sizing->fitter.problem->options, tolerance));
}

static size_t most_nodes(const Sizing *sizing) {
    const FitOptions *options = sizing->fitter.problem->options;
    const size_t degree = (size_t)options->degree[0];
    return min_size((degree + 2) * (sizing->guide.trace.points.count + 4),
                    (size_t)FIT_MAX_CURVE_CONTROL * (options->kind == KIND_PATH ? 2U : 3U) / 3 -
                        degree);
}

/* Within the guide's tolerance. */
static bool follow_guide(Sizing *sizing, size_t most) {
    fitter_follow(&sizing->fitter, &sizing->guide);
    return fit_to_tolerance(&sizing->fitter, sizing->guide.tolerance,
                            min_size(most, most_nodes(sizing)));
}

/* Whether the chain keeps the tolerance by chasing a stretch that is noisier than the rest. */
static bool chases_loud_stretch(const Sizing *sizing) {
    const size_t count = sizing->trace->points.count;
    return count >= MANY_POINTS && POINTS_A_CONTROL_POINT * sizing->fitter.chain.count > count &&
           sizing->guide.tolerance < LOUD_STRETCH * loudest_scatter(sizing->trace);
}

/* Chasing noise would meet any tolerance with a control point for each point. So where that is what
 * it takes, the model follows the noise's mean instead. */
static void meet_tolerance(Sizing *sizing) {
    Fitter *fitter = &sizing->fitter;
    const Trace *trace = sizing->trace;
    const double tolerance = usable_tolerance(trace, fitter->problem->options->tolerance);
    const size_t count = trace->points.count;
    if (!draw_guide(sizing, &sizing->unweighted, tolerance))
        return;
    const bool many = count >= MANY_POINTS, impossible = has_split_value(trace, tolerance);
    const bool is_noisy = trace->noise_is_white && tolerance < CLEAR_OF_NOISE * trace->noise;
    const bool tried = !impossible && !(is_noisy && many && tolerance < HOPELESS * trace->noise);
    if (tried && follow_guide(sizing, is_noisy && many ? count / 3 : SIZE_MAX) &&
        (!is_noisy || many || 2 * fitter->chain.count <= count) && !chases_loud_stretch(sizing))
        return;
    if (!fitter_may_go_on(fitter) && fitter->chain.count > 0)
        return;
    leave_guide(sizing, &sizing->unweighted);
    const double noise = fit_to_noise(fitter);
    /* Sparse points only look noisy: then even the noise's model needs most of them. */
    const bool blames_noise =
        3 * fitter->chain.count <= count && tolerance < (tried ? CLEAR_OF_NOISE : HOPELESS) * noise;
    if (!impossible && is_noisy && !blames_noise && fitter_may_go_on(fitter)) {
        if (follow_guide(sizing, SIZE_MAX) || !fitter_may_go_on(fitter))
            return;
        leave_guide(sizing, &sizing->unweighted);
        fit_to_noise(fitter);
    }
    sizing->noise = noise;
}

static bool is_contradicted(Sizing *sizing, double leniency) {
    Fitter *fitter = &sizing->fitter;
    if (sizing->guide.added == 0 || !fitter_may_go_on(fitter))
        return false;
    Model model = {0};
    Error error;
    bool contradicts = false;
    if (fitter_allocated(fitter,
                         chain_to_model(&fitter->chain, fitter->trace, fitter->problem, &model)))
        fitter->status = guide_contradicts(&sizing->guide, &model, leniency, fitter->observer,
                                           &contradicts, &error);
    model_free(&model);
    return contradicts;
}

/* Any few waypoints look like noise about a simple curve. That is believed only where the curve has
 * points to spare, and not if it misses a few by a good share of their spacing. */
static bool are_waypoints(const Sizing *sizing) {
    static const double FUNCTION_POINTS = 1.5, CURVE_POINTS = 2.5; /* an unknown */
    static const double ROUGH_MISS = 0.1;
    enum { FEW_POINTS = 20 };
    const Trace *trace = sizing->trace;
    const Chain *chain = &sizing->fitter.chain;
    const size_t count = trace->points.count;
    if (count < NOISE_FEWEST_POINTS || trace->noise_is_white)
        return count < NOISE_FEWEST_POINTS;
    const double spare = (double)count / (double)(chain->count + chain_span_count(chain));
    if (trace->is_function || spare < CURVE_POINTS || count > FEW_POINTS)
        return spare < (trace->is_function ? FUNCTION_POINTS : CURVE_POINTS);
    double length = 0;
    for (size_t i = 1; i < count; i++)
        length += vec3_distance(trace_point(trace, i - 1), trace_point(trace, i));
    return sqrt(chain_worst(chain)) > ROUGH_MISS * length / (double)(count - 1);
}

/* Least squares first. Only if that swings between the points is it repeated with the guide, as
 * near to them as it came. */
static void fit_squares(Sizing *sizing, size_t size) {
    Fitter *fitter = &sizing->fitter;
    const Trace *trace = sizing->trace;
    if (size > 0)
        fit_to_size(fitter, size);
    else
        sizing->noise = fit_to_noise(fitter);
    if (!fitter_may_go_on(fitter))
        return;
    const bool interpolates = size == 0 && are_waypoints(sizing);
    const double reached = sqrt(chain_worst(&fitter->chain));
    const double asked = !interpolates                               ? INFINITY
                         : trace->points.count < NOISE_FEWEST_POINTS ? 0
                                                                     : WAYPOINT_MISS;
    const bool to_tolerance = size == 0 && !trace->noise_is_white;
    if (!draw_guide(sizing, to_tolerance ? &sizing->unweighted : trace,
                    max_double(min_double(reached, asked), INTERPOLATION)) ||
        !(reached > max_double(asked, INTERPOLATION) ||
          is_contradicted(sizing, size > 0 ? SIZED_LENIENCY : 1)))
        return;
    sizing->noise = interpolates ? 0 : sizing->noise;
    if (to_tolerance && (follow_guide(sizing, SIZE_MAX) || !fitter_may_go_on(fitter)))
        return;
    fitter_follow(fitter, &sizing->guide);
    if (size > 0)
        fit_to_size(fitter, size);
    else
        fit_to_noise(fitter);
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

static void warn_of_doubt(const Sizing *sizing, Warnings *warnings) {
    const Guide *guide = &sizing->guide;
    const bool has_tolerance = sizing->fitter.problem->options->tolerance > 0;
    if (guide->doubtful == 0 || (!has_tolerance && guide->largest_doubt < NOTABLE_DOUBT))
        return;
    const Vec3 at = trace_to_scan(sizing->trace, guide->least_sure_place);
    const bool is_curve = sizing->fitter.problem->options->kind == KIND_CURVE;
    char place[80];
    if (sizing->trace->is_function)
        snprintf(place, sizeof place, "x = %.6g", at.x);
    else if (sizing->trace->points.dim == 2)
        snprintf(place, sizeof place, "(%.6g, %.6g)", at.x, at.y);
    else
        snprintf(place, sizeof place, "(%.6g, %.6g, %.6g)", at.x, at.y, at.z);
    warnings_add(
        warnings, "sparse_points",
        "The points are too far apart to fix the shape %s in %zu place%s. It is least sure "
        "near %s, between points %zu and %zu (counted from 0), where it may be off by "
        "about %.2g. More points there would settle it.%s",
        has_tolerance ? "within the tolerance" : "as well as it fits them", guide->doubtful,
        guide->doubtful == 1 ? "" : "s", place, guide->least_sure[0], guide->least_sure[1],
        guide->largest_doubt * sizing->trace->scale.x,
        guide->may_be_polygon && is_curve
            ? " If they are the corners of a polygon, `degree=1` joins them with straights."
            : "");
}

Status sizing_fit(const FitProblem *problem, const Trace *trace, const Observer *observer,
                  FitResult *result, Error *error) {
    const FitOptions *options = problem->options;
    Sizing sizing = {.trace = trace,
                     .unweighted = *trace,
                     .fitter = fitter_create(problem, trace, observer),
                     .noise = trace->noise};
    sizing.unweighted.points.weights = NULL;
    Fitter *fitter = &sizing.fitter;
    fitter->preferences = problem->scan->weights;
    if (options->tolerance > 0)
        meet_tolerance(&sizing);
    else
        fit_squares(&sizing,
                    options->kind == KIND_PATH ? options->segments : options->control_points[0]);
    result->noise = sizing.noise > 0 ? sizing.noise * trace->scale.x : NAN;
    if (fitter->status == STATUS_OK)
        fitter_allocated(fitter, list_corners(fitter, result));
    diagnose_gaps(trace, &sizing.guide.straights, &result->warnings);
    if (fitter->guide || options->tolerance == 0)
        warn_of_doubt(&sizing, &result->warnings);
    fitter_report(fitter, "measuring", 0.95);
    const Status status = fitter_finish(fitter, &result->model, error);
    guide_release(&sizing.guide);
    return status;
}

static void explain_miss(const FitProblem *problem, const Trace *trace, FitResult *result) {
    const double tolerance = problem->options->tolerance / trace->scale.x;
    const double noise = isnan(result->noise) ? 0 : result->noise,
                 loudest = loudest_noise(trace) * trace->scale.x;
    const char *cause = has_split_value(trace, tolerance)
                            ? "two points at one x differ by more than twice that"
                        : problem->options->tolerance < CLEAR_OF_NOISE * loudest
                            ? "it lies within the scatter of the points"
                            : "no sane model within the limits on size and time keeps it";
    warnings_add(&result->warnings, "tolerance_not_met",
                 "The tolerance of %.4g is not met: %s. The estimated noise is %.3g (one standard "
                 "deviation)%s, and the model is the one that it supports.",
                 problem->options->tolerance, cause, loudest > 2 * noise ? loudest : noise,
                 loudest > 2 * noise ? " where it is largest" : "");
}

void sizing_explain(const FitProblem *problem, const Trace *trace, FitResult *result) {

    const double tolerance = problem->options->tolerance;
    if (!metrics_summarise(&result->model, &result->deviations, result->outliers, tolerance)
             .tolerance_met) {
        explain_miss(problem, trace, result);
        return;
    }
    const size_t count = trace->points.count;
    const bool is_large = POINTS_A_CONTROL_POINT * result->model.curve.count > count;
    const double noise = trace->scale.x * (is_large                ? loudest_noise(trace)
                                           : trace->noise_is_white ? trace->noise
                                                                   : 0);
    if (tolerance < (count >= MANY_POINTS ? NEAR_NOISE : HOPELESS) * noise)
        warnings_add(
            &result->warnings, "tolerance_near_noise",
            "The tolerance is only %.1f times the estimated noise of %.3g, so the model may follow "
            "single points. With `tolerance=%.2g`, or with outliers set aside, it is smoother.",
            tolerance / noise, noise, 5 * noise);
}
