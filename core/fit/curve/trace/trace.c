#include "fit/curve/trace/trace.h"

#include "base/order.h"
#include "cloud/ordering.h"
#include "fit/curve/trace/laps.h"
#include "fit/curve/trace/noise.h"

#include <stdlib.h>

static Vec3 swap_xy(Vec3 v) {
    return (Vec3){v.y, v.x, 0};
}

static void choose_frame(Trace *trace, const FitProblem *problem) {
    const FitOptions *options = problem->options;
    Vec3 low, high;
    scan_bounds(problem->scan, &low, &high);
    const Vec3 size = vec3_sub(high, low), middle = vec3_scale(vec3_add(low, high), 0.5);
    if (!trace->is_function) {
        const double largest = max_double(size.x, max_double(size.y, size.z));
        trace->origin = middle;
        trace->scale = (Vec3){largest, largest, largest};
        return;
    }
    const double height = max_double(max_double(size.y, options->tolerance), 1e-9 * fabs(middle.y));
    trace->origin = (Vec3){middle.y, low.x, 0};
    trace->scale = (Vec3){height > 1e-100 ? height : 1, size.x, 1};
    trace->domain[0] = options->has_domain ? (options->domain[0] - low.x) / size.x : 0;
    trace->domain[1] = options->has_domain ? (options->domain[1] - low.x) / size.x : 1;
}

static bool sort_by_x(const Scan *scan, uint32_t *order, size_t count) {
    size_t rises = 0, falls = 0;
    for (size_t i = 1; i < count; i++) {
        rises += scan_point(scan, order[i]).x > scan_point(scan, order[i - 1]).x;
        falls += scan_point(scan, order[i]).x < scan_point(scan, order[i - 1]).x;
    }
    for (size_t i = 0; rises == 0 && i < count / 2; i++) {
        const uint32_t kept = order[i];
        order[i] = order[count - 1 - i];
        order[count - 1 - i] = kept;
    }
    if (rises == 0 || falls == 0)
        return true;
    Ranked *ranked = malloc(count * sizeof *ranked);
    if (!ranked)
        return false;
    for (size_t i = 0; i < count; i++)
        ranked[i] = (Ranked){scan_point(scan, order[i]).x, order[i]};
    sort_ranked(ranked, count);
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)ranked[i].index;
    free(ranked);
    return true;
}

/* Copies the `count` points that `source` lists; a curve's repeated points become one. */
static void gather(Trace *trace, const Scan *scan, size_t count) {
    Scan *points = &trace->points;
    Vec3 first = {0}, previous = {0};
    for (size_t i = 0; i < count; i++) {
        const uint32_t source = trace->source[i];
        const Vec3 raw = scan_point(scan, source);
        const Vec3 moved = vec3_sub(trace->is_function ? swap_xy(raw) : raw, trace->origin);
        const Vec3 point = {moved.x / trace->scale.x, moved.y / trace->scale.y,
                            moved.z / trace->scale.z};
        const Vec3 step = vec3_sub(point, previous);
        if (i > 0 && !trace->is_function && vec3_dot(step, step) < 1e-26) {
            if (points->weights)
                points->weights[points->count - 1] += scan_weight(scan, source);
            continue;
        }
        first = i == 0 ? point : first;
        previous = point;
        vec3_store(point, points->coordinates + points->count * (size_t)points->dim, points->dim);
        if (points->weights)
            points->weights[points->count] = scan_weight(scan, source);
        trace->source[points->count++] = source;
    }
    if (trace->closed && points->count > 2 && vec3_distance(first, previous) < 1e-13)
        points->count--;
}

static void normalise_weights(const Scan *points) {
    double mean = 0;
    for (size_t i = 0; points->weights && i < points->count; i++)
        mean += points->weights[i] / (double)points->count;
    for (size_t i = 0; points->weights && i < points->count; i++)
        points->weights[i] /= mean;
}

static void estimate_noise(Trace *trace) {
    const Noise noise = noise_estimate(&trace->points, trace->is_function);
    trace->noise = noise.sigma;
    trace->noise_is_white = noise.is_white;
}

/* Sorts the points of later laps in among the first one's. */
static bool merge_laps(Trace *trace, const FitProblem *problem) {
    static const double DRIFT = 0.005; /* between laps, as a share of the size */
    const double reach = DRIFT + (trace->noise_is_white ? 6 * trace->noise : 0) +
                         min_double(problem->options->tolerance / trace->scale.x, 4 * DRIFT);
    const size_t count = trace->points.count;
    Ranked *places;
    if (!laps_find(&trace->points, reach, &places))
        return false;
    if (!places)
        return true;
    sort_ranked(places, count);
    for (size_t i = 0; i < count; i++)
        places[i].index = trace->source[places[i].index];
    for (size_t i = 0; i < count; i++)
        trace->source[i] = (uint32_t)places[i].index;
    free(places);
    trace->points.count = 0;
    gather(trace, problem->scan, count);
    estimate_noise(trace);
    return true;
}

static Status find_order(Trace *trace, const FitProblem *problem, size_t count,
                         const Observer *observer, Error *error) {
    Strays strays = {.share = problem->options->outliers};
    if (strays.share > 0 && !trace->stray_distances)
        trace->stray_distances = SCRATCH(&trace->memory, float, problem->scan->count);
    strays.distances = trace->stray_distances;
    for (size_t i = 0; strays.distances && i < count; i++)
        strays.distances[trace->source[i]] = 0;
    if (trace->memory.failed)
        return FAIL_NO_MEMORY(error);
    return ordering_find_among_strays(problem->scan, trace->closed, observer, trace->source, count,
                                      strays.distances ? &strays : NULL, error);
}

Status trace_create(Trace *trace, const FitProblem *problem, const Observer *observer,
                    Error *error) {
    const FitOptions *options = problem->options;
    const Scan *scan = problem->scan;
    const bool is_function = options->kind == KIND_FUNCTION;
    *trace = (Trace){.points.dim = is_function ? 2 : scan->dim,
                     .is_function = is_function,
                     .closed = options->closed && !is_function};
    trace->source = SCRATCH(&trace->memory, uint32_t, scan->count);
    trace->points.coordinates =
        SCRATCH(&trace->memory, double, scan->count *(size_t)trace->points.dim);
    trace->points.weights = scan->weights ? SCRATCH(&trace->memory, double, scan->count) : NULL;
    if (trace->memory.failed)
        return FAIL_NO_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < scan->count; i++)
        if (options->tolerance > 0 || scan_weight(scan, i) > 0)
            trace->source[count++] = (uint32_t)i;
    Status status = STATUS_OK;
    if (is_function && !sort_by_x(scan, trace->source, count))
        status = FAIL_NO_MEMORY(error);
    else if (!is_function && !options->ordered)
        status = find_order(trace, problem, count, observer, error);
    if (status != STATUS_OK)
        return status;
    choose_frame(trace, problem);
    gather(trace, scan, count);
    estimate_noise(trace);
    if (trace->closed && options->ordered && options->method == METHOD_AUTO &&
        !merge_laps(trace, problem))
        return FAIL_NO_MEMORY(error);
    normalise_weights(&trace->points);
    return STATUS_OK;
}

Status trace_reorder(Trace *trace, const FitProblem *problem, const Observer *observer,
                     Error *error) {
    const size_t count = trace->points.count;
    const Status status = find_order(trace, problem, count, observer, error);
    if (status != STATUS_OK)
        return status;
    trace->points.count = 0;
    gather(trace, problem->scan, count);
    estimate_noise(trace);
    normalise_weights(&trace->points);
    return STATUS_OK;
}

size_t trace_drop(Trace *trace, bool *dropped, const Scan *scan, bool *set_aside, size_t most) {
    Scan *points = &trace->points;
    size_t kept = 0, flagged = 0;
    for (size_t i = 0; i < points->count; i++) {
        const size_t first = trace->source[i];
        size_t copies = dropped[i];
        while (dropped[i] && !trace->is_function && first + copies < scan->count &&
               vec3_distance(scan_point(scan, first), scan_point(scan, first + copies)) == 0)
            copies++;
        dropped[i] = false;
        if (copies > 0 && flagged + copies <= most) {
            for (size_t k = 0; k < copies; k++)
                set_aside[first + k] = true;
            flagged += copies;
            continue;
        }
        vec3_store(scan_point(points, i), points->coordinates + kept * (size_t)points->dim,
                   points->dim);
        if (points->weights)
            points->weights[kept] = points->weights[i];
        trace->source[kept++] = trace->source[i];
    }
    points->count = kept;
    estimate_noise(trace);
    return flagged;
}

Vec3 trace_to_scan(const Trace *trace, Vec3 point) {
    const Vec3 scaled = {point.x * trace->scale.x, point.y * trace->scale.y,
                         point.z * trace->scale.z};
    const Vec3 moved = vec3_add(trace->origin, scaled);
    return trace->is_function ? swap_xy(moved) : moved;
}

Vec3 trace_direction(const Trace *trace, Vec3 direction) {
    if (trace->is_function) {
        const double forward = direction.x < 0 ? -1 : 1;
        return vec3_unit((Vec3){forward * direction.y * (trace->scale.y / trace->scale.x),
                                forward * direction.x, 0});
    }
    direction.z = trace->points.dim == 3 ? direction.z : 0;
    return vec3_unit(direction);
}

void trace_free(Trace *trace) {
    scratch_free(&trace->memory);
    *trace = (Trace){0};
}
