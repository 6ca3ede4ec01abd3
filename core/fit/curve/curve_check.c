#include "fit/curve/curve_auto.h"

static bool is_given(Vec3 tangent) {
    return vec3_dot(tangent, tangent) > 0;
}

static Status check_ends(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    const Vec3 tangents[] = {options->start_tangent, options->end_tangent};
    for (int end = 0; end < 2; end++) {
        const char *field = end ? "end_tangent" : "start_tangent";
        if (!is_given(tangents[end]))
            continue;
        if (options->closed)
            return FAIL(error, STATUS_INVALID, field, "A closed curve has no ends for %s.", field);
        if (options->kind == KIND_FUNCTION &&
            fabs(tangents[end].x) <= 1e-12 * fabs(tangents[end].y))
            return FAIL(error, STATUS_INVALID, field, "A function's %s cannot be vertical.", field);
        if (problem->scan->dim == 2 && tangents[end].z != 0)
            return FAIL(error, STATUS_INVALID, field, "%s leaves the plane of the points.", field);
        if (options->degree[0] == 1)
            return FAIL(error, STATUS_INVALID, field, "%s needs a degree of 2 or more.", field);
    }
    return STATUS_OK;
}

/* The smallest model that has room for its ends and the given corners. */
static size_t least_size(const FitProblem *problem) {
    const FitOptions *options = problem->options;
    size_t corners = 0;
    const bool ends_known = !options->closed && options->ordered;
    Vec3 low = {0}, high = {0};
    if (options->corner_count > 0)
        scan_bounds(problem->scan, &low, &high);
    for (size_t i = 0; options->corner_rule == CORNERS_GIVEN && i < options->corner_count; i++) {
        const size_t corner = options->corners[i];
        if (options->kind == KIND_FUNCTION)
            corners += scan_point(problem->scan, corner).x > low.x &&
                       scan_point(problem->scan, corner).x < high.x;
        else
            corners += !ends_known || (corner > 0 && corner + 1 < problem->scan->count);
    }
    if (options->kind == KIND_PATH)
        return options->closed ? max_size(2, corners) : corners + 1;
    const size_t degree = (size_t)options->degree[0];
    if (options->closed)
        return corners == 0 ? max_size(3, degree + 1) + degree
                            : max_size(3, max_size(degree + 1, corners * degree)) + 1;
    const size_t tangents =
        is_given(options->start_tangent) && is_given(options->end_tangent) ? 4 : 0;
    return max_size((corners + 1) * degree + 1, tangents);
}

static Status check_size(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    const bool is_path = options->kind == KIND_PATH;
    const char *field = is_path ? "segments" : "control_points";
    const size_t size = is_path ? options->segments : options->control_points[0],
                 least = least_size(problem);
    const size_t limit = is_path ? FIT_MAX_CURVE_CONTROL / 3 : FIT_MAX_CURVE_CONTROL;
    const size_t most = min_size(
        limit, max_size(least, problem->scan->count + (is_path ? 0 : (size_t)options->degree[0])));
    if (least > limit)
        return FAIL(error, STATUS_INVALID, "corners",
                    "So many corners need more than the %zu %s that a model may have.", limit,
                    field);
    if (size > 0 && size < least)
        return FAIL(error, STATUS_INVALID, field,
                    "%s must be at least %zu with this degree, these ends and these corners.",
                    field, least);
    if (size > most)
        return FAIL(error, STATUS_INVALID, field, "%s may be at most %zu for %zu points.", field,
                    most, problem->scan->count);
    return STATUS_OK;
}

static Status check_function(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    const Scan *scan = problem->scan;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < scan->count; i++)
        if (scan_weight(scan, i) > 0) {
            low = min_double(low, scan_point(scan, i).x);
            high = max_double(high, scan_point(scan, i).x);
        }
    if (high - low <= 1e-100)
        return FAIL(
            error, STATUS_INVALID, "points",
            "A function needs points at two different x; for a vertical line use kind=curve.");
    Vec3 first, last;
    scan_bounds(scan, &first, &last);
    if (!options->has_domain)
        return STATUS_OK;
    if (options->domain[0] > first.x || options->domain[1] < last.x)
        return FAIL(error, STATUS_INVALID, "domain",
                    "The domain must hold every x, from %.17g to %.17g.", first.x, last.x);
    if (options->domain[1] - options->domain[0] > 1e3 * (last.x - first.x))
        return FAIL(error, STATUS_INVALID, "domain",
                    "The domain is over a thousand times as wide as the points.");
    const bool held =
        options->pin_ends || is_given(options->start_tangent) || is_given(options->end_tangent);
    if (held && (options->domain[0] < first.x || options->domain[1] > last.x))
        return FAIL(error, STATUS_INVALID, "domain",
                    "End conditions need a domain that ends at the first and the last point.");
    return STATUS_OK;
}

Status curve_auto_check(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    for (size_t i = 0; i < options->corner_count; i++)
        if (options->corners[i] >= problem->scan->count)
            return FAIL(error, STATUS_INVALID, "corners",
                        "Corner %zu is past the last point, %zu (counted from 0).",
                        options->corners[i], problem->scan->count - 1);
    if (options->closed && problem->scan->count < 3)
        return FAIL(error, STATUS_INVALID, "points", "A closed curve needs at least 3 points.");
    Status status = check_ends(problem, error);
    if (status == STATUS_OK)
        status = check_size(problem, error);
    if (status == STATUS_OK && options->kind == KIND_FUNCTION)
        status = check_function(problem, error);
    return status;
}
