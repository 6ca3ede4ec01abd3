#include "fit/sketch/sketch_fit.h"

#include "cloud/principal_axes.h"
#include "fit/curve/trace/diagnosis.h"
#include "fit/curve/trace/guide.h"
#include "fit/curve/trace/outliers.h"
#include "fit/sketch/drafting.h"
#include "fit/sketch/infill.h"
#include "fit/sketch/sketch_model.h"

#include <float.h>
#include <stdlib.h>

/* As shares of the profile's size: the finest tolerance that is worked to, and the range of the
 * one that is taken where none is given and the points show no noise. */
static const double FINEST_TOLERANCE = 1e-9, FINEST_DEFAULT = 1e-5, COARSEST_DEFAULT = 1e-3;
static const double COARSEST_NOISE = 2e-3;
/* In standard deviations: the default tolerance lies so far beyond the noise's largest draw. A
 * tolerance so far inside that draw is taken for one that only chasing noise can meet. */
static const double BEYOND_NOISE = 2, INSIDE_NOISE = 0.8;
/* The share of the tolerance that is left in the plane for a point far off it. */
static const double LEAST_REACH = 0.5;

/* So many points show that an arc is one. */
enum { PROVING_POINTS = 6 };

Status sketch_check(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    for (size_t i = 0; i < options->corner_count; i++)
        if (options->corners[i] >= problem->scan->count)
            return FAIL(error, STATUS_INVALID, "corners",
                        "Corner %zu is past the last point, %zu (counted from 0).",
                        options->corners[i], problem->scan->count - 1);
    if (options->closed && problem->scan->count < 3)
        return FAIL(error, STATUS_INVALID, "points", "A closed sketch needs at least 3 points.");
    return STATUS_OK;
}

/* The largest of n draws of the noise, in standard deviations. */
static double largest_draw(const Trace *trace) {
    return sqrt(2 * log((double)trace->points.count));
}

/* The vertices of a toothed outline look like noise too. So a zigzag that is coarse beside the
 * whole profile, and far beyond a given tolerance, is taken for its shape. */
static double scatter_of(const Trace *trace, double given) {
    const bool is_shape =
        given > 0 && given < trace->noise * trace->scale.x && trace->noise > COARSEST_NOISE;
    return trace->noise_is_white && !is_shape ? trace->noise : 0;
}

/* In the trace's unit, less what rounding on the way back to the scan's may add. */
static double working_tolerance(const Trace *trace, double given) {
    const double noise = scatter_of(trace, given), draw = largest_draw(trace);
    const double rounding = 16 * DBL_EPSILON * (1 + vec3_norm(trace->origin) / trace->scale.x);
    const double clear = noise > 0 ? noise * (draw + BEYOND_NOISE)
                                   : min_double(trace->noise * draw, COARSEST_DEFAULT);
    const double wanted = min_double(0.9995 * given / trace->scale.x, 10) - rounding;
    if (given == 0)
        return max_double(max_double(clear, FINEST_DEFAULT), rounding);
    return max_double(wanted < noise * (draw - INSIDE_NOISE) ? clear : wanted,
                      max_double(FINEST_TOLERANCE, rounding));
}

static Status set_outliers_aside(const FitProblem *problem, Trace *trace, const Observer *observer,
                                 FitResult *result, Error *error) {
    const FitOptions *options = problem->options;
    bool *flags = calloc(trace->points.count, sizeof *flags);
    result->outliers = calloc(problem->scan->count, sizeof *result->outliers);
    const size_t most = (size_t)(options->outliers * (double)problem->scan->count + 1e-9);
    Status status = flags && result->outliers ? STATUS_OK : FAIL_NO_MEMORY(error);
    /* Well inside the tolerance, as the points that stay must leave the sketch some room. */
    const double distance = max_double(0.7 * working_tolerance(trace, options->tolerance),
                                       3.5 * scatter_of(trace, options->tolerance));
    if (status == STATUS_OK && most > 0)
        status = outliers_find(trace, distance, min_size(most, trace->points.count / 2), observer,
                               flags, error);
    if (status == STATUS_OK)
        trace_drop(trace, flags, problem->scan, result->outliers, most);
    free(flags);
    return status;
}

/* In the trace's frame. Seen from the side where the normal's largest coordinate is positive. */
static SketchPlane plane_of(const Trace *trace, double *thickness) {
    SketchPlane plane = {.dim = trace->points.dim, .x = {1, 0, 0}, .y = {0, 1, 0}, .scale = 1};
    Vec3 low, high;
    scan_bounds(&trace->points, &low, &high);
    Spread spread;
    plane.origin.z = low.z;
    *thickness = 0;
    if (low.z == high.z || !spread_measure(&trace->points, &spread))
        return plane;
    const Vec3 n = spread.axes[2];
    const double largest = max_double(fabs(n.x), max_double(fabs(n.y), fabs(n.z)));
    const bool faces_away = n.x == -largest || n.y == -largest || n.z == -largest;
    plane.origin = spread.centroid;
    plane.x = spread.axes[0];
    plane.y = vec3_scale(spread.axes[1], faces_away ? -1 : 1);
    *thickness = spread.widths[2];
    return plane;
}

static void place_stations(const Trace *trace, const SketchPlane *plane, Stations *stations) {
    const Vec3 normal = vec3_cross(plane->x, plane->y);
    const double tolerance = stations->tolerance;
    for (size_t i = 0; i < trace->points.count; i++) {
        const Vec3 p = vec3_sub(trace_point(trace, i), plane->origin);
        const double height = vec3_dot(p, normal) / tolerance;
        stations->items[i] = (Station){
            .x = vec3_dot(p, plane->x),
            .y = vec3_dot(p, plane->y),
            .weight = scan_weight(&trace->points, i),
            .reach = tolerance * sqrt(max_double(1 - height * height, LEAST_REACH * LEAST_REACH))};
    }
}

/* A given corner that repeats an earlier point, or was set aside, goes to the one before it. */
static void mark_corners(const FitProblem *problem, const Trace *trace, Stations *stations,
                         Scratch *scratch) {
    const FitOptions *options = problem->options;
    if (options->corner_count == 0)
        return;
    uint32_t *places = SCRATCH(scratch, uint32_t, problem->scan->count); /* from 1 */
    for (size_t i = 0; places && i < trace->points.count; i++)
        places[trace->source[i]] = (uint32_t)i + 1;
    for (size_t i = 1; places && i < problem->scan->count; i++)
        places[i] = places[i] ? places[i] : places[i - 1];
    for (size_t i = 0; places && i < options->corner_count; i++)
        if (places[options->corners[i]] > 0)
            stations->items[places[options->corners[i]] - 1].is_corner = true;
}

static void warn_of_kinks(const FitProblem *problem, const Polyarc *chain, FitResult *result) {
    size_t kinks = 0;
    for (size_t k = !chain->closed; k < chain->count; k++)
        kinks += chain->links[k].is_corner && !chain->links[k].is_given;
    if (kinks > 0 && problem->options->corner_rule != CORNERS_AUTO)
        warnings_add(&result->warnings, "corners_kept",
                     "%zu joins could not be made tangent within the tolerance, and are corners.",
                     kinks);
}

static bool has_spline(const Sketch *sketch) {
    for (size_t i = 0; i < sketch->count; i++)
        if (sketch->elements[i].type == MODEL_CURVE)
            return true;
    return false;
}

static bool has_unproven_arc(const Polyarc *chain) {
    for (const Link *link = chain->links; link < chain->links + chain->count; link++)
        if (!link->is_line && link[1].first - link->first < PROVING_POINTS)
            return true;
    return false;
}

/* Lines and well measured arcs speak for themselves between their points; nothing else does. */
static Status warn_of_doubt(const FitOptions *options, const Trace *trace, Warnings *warnings,
                            Error *error) {
    Guide guide;
    const bool drawn = guide_draw(&guide, trace, options, options->tolerance / trace->scale.x);
    if (drawn && guide.doubtful > 0)
        warnings_add(
            warnings, "sparse_points",
            "The points are too far apart to fix the shape within the tolerance. It is least sure "
            "between points %zu and %zu (counted from 0), where it may be off by about %.2g. More "
            "points there would settle it.",
            guide.least_sure[0], guide.least_sure[1], guide.largest_doubt * trace->scale.x);
    guide_release(&guide);
    return drawn ? STATUS_OK : FAIL_NO_MEMORY(error);
}

/* Keeps the first chain where the second is cut short or too long. */
static Status redraft_sparse(const FitEntry *curves, const Observer *observer, Scratch *scratch,
                             Stations *stations, Polyarc *chain, Error *error) {
    Stations filled;
    Polyarc finer;
    Status status = infill_stations(chain, stations, curves, observer, scratch, &filled, error);
    if (status != STATUS_OK || filled.count == 0)
        return status;
    status = draft_polyarc(&filled, observer, scratch, &finer, error);
    if (status == STATUS_OK && observer_stop(observer) == STOP_NONE) {
        *stations = filled;
        *chain = finer;
    }
    return status == STATUS_INVALID ? STATUS_OK : status;
}

static Status fit_trace(const FitProblem *problem, const Trace *trace, const FitEntry *curves,
                        const Observer *observer, Scratch *scratch, FitResult *result,
                        Error *error) {
    const FitOptions *options = problem->options;
    Stations stations = {.items = SCRATCH(scratch, Station, trace->points.count),
                         .count = (ptrdiff_t)trace->points.count,
                         .closed = trace->closed,
                         .finds_corners = options->corner_rule == CORNERS_AUTO,
                         .tolerance = working_tolerance(trace, options->tolerance),
                         .noise = scatter_of(trace, options->tolerance)};
    double thickness;
    SketchPlane plane = plane_of(trace, &thickness);
    if (stations.count < 2 + stations.closed)
        return FAIL(error, STATUS_INVALID, "points", "%s sketch needs %d different points.",
                    stations.closed ? "A closed" : "A", 2 + stations.closed);
    if (thickness > stations.tolerance)
        return FAIL(error, STATUS_INVALID, "points",
                    "A sketch lies in one plane, and these points are %.3g from theirs (root mean "
                    "square). Use `kind=curve`, or `columns` to take two of their coordinates.",
                    thickness * trace->scale.x);
    if (stations.items) {
        place_stations(trace, &plane, &stations);
        mark_corners(problem, trace, &stations, scratch);
    }
    if (scratch->failed)
        return FAIL_NO_MEMORY(error);
    stations_survey(&stations);
    observer_report(observer, (Progress){0.05, "finding lines and arcs", 0, NAN}, NULL);
    Polyarc chain;
    Status status = draft_polyarc(&stations, observer, scratch, &chain, error);
    if (status == STATUS_OK && !options->splines)
        status = redraft_sparse(curves, observer, scratch, &stations, &chain, error);
    if (status != STATUS_OK)
        return status;
    warn_of_kinks(problem, &chain, result);
    plane.origin = vec3_add_scaled(trace->origin, trace->scale.x, plane.origin);
    plane.scale = trace->scale.x;
    observer_report(observer, (Progress){0.85, "fitting splines", (long)chain.count, NAN}, NULL);
    status = sketch_model(&chain, &stations, &plane, options->splines ? curves : NULL, observer,
                          &result->model, error);
    const bool was_filled = (size_t)stations.count > trace->points.count;
    if (status == STATUS_OK && options->tolerance > 0 &&
        (was_filled || has_unproven_arc(&chain) || has_spline(&result->model.sketch)))
        status = warn_of_doubt(options, trace, &result->warnings, error);
    return status;
}

/* The model has the last word on outliers: a point that it passes near belongs after all. */
static Status judge(const FitProblem *problem, const Trace *trace, const Observer *observer,
                    FitResult *result, Error *error) {
    const double given = problem->options->tolerance;
    const double used = working_tolerance(trace, given) * trace->scale.x;
    observer_report(observer, (Progress){0.95, "measuring", 0, NAN}, &result->model);
    const Status status =
        deviations_measure(&result->model, problem->scan, observer, &result->deviations, error);
    if (status != STATUS_OK)
        return status;
    for (size_t i = 0; result->outliers && i < problem->scan->count; i++)
        result->outliers[i] &= fabs(result->deviations.distances[i]) > (given > 0 ? given : used);
    const double noise = scatter_of(trace, given) * trace->scale.x;
    result->noise = noise > 0 ? noise : NAN;
    const Metrics metrics =
        metrics_summarise(&result->model, &result->deviations, result->outliers, given);
    if (given > 0 && !metrics.tolerance_met && used > given && noise > 0)
        warnings_add(&result->warnings, "tolerance_not_met",
                     "The tolerance of %.4g is not met: it lies within the scatter of the points, "
                     "which is about %.3g (one standard deviation). This is the sketch for "
                     "`tolerance=%.2g`.",
                     given, result->noise, 1.05 * used);
    return STATUS_OK;
}

Status sketch_fit(const FitProblem *problem, const FitEntry *curves, const Observer *observer,
                  FitResult *result, Error *error) {
    Trace trace;
    Scratch scratch = {0};
    Status status = trace_create(&trace, problem, observer, error);
    if (status == STATUS_OK && problem->options->outliers > 0)
        status = set_outliers_aside(problem, &trace, observer, result, error);
    if (status == STATUS_OK)
        status = diagnose_trace(&trace, problem, &result->warnings, error);
    if (status == STATUS_OK)
        status = fit_trace(problem, &trace, curves, observer, &scratch, result, error);
    scratch_free(&scratch);
    if (status == STATUS_OK)
        status = judge(problem, &trace, observer, result, error);
    trace_free(&trace);
    return status;
}
