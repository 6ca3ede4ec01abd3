#include "fit/fixed/spline_request.h"

#include "fit/fixed/classical.h"

static int side_count(const FitOptions *options) {
    return options->kind == KIND_SURFACE ? 2 : 1;
}

static bool is_closed(const FitOptions *options) {
    return options->kind == KIND_CURVE && options->closed;
}

/* A closed curve repeats `degree` of its control points at the seam. */
static size_t repeated_count(const FitOptions *options) {
    return is_closed(options) ? (size_t)options->degree[0] : 0;
}

static size_t smallest_count(const FitOptions *options, int axis) {
    const size_t order = (size_t)options->degree[axis] + 1;
    return is_closed(options) ? max_size(order, 3) + repeated_count(options) : order;
}

static bool names_size(const FitOptions *options) {
    return options->control_points[0] > 0 || options->knot_rule == KNOTS_GIVEN;
}

static SplineSize least_size(const FitOptions *options) {
    SplineSize size = {.count = {1, 1}};
    for (int axis = 0; axis < side_count(options); axis++) {
        size.degree[axis] = options->degree[axis];
        size.count[axis] = options->knot_rule == KNOTS_GIVEN
                               ? options->knot_count + (size_t)options->degree[axis] + 1
                           : options->control_points[0] > 0 ? options->control_points[axis]
                                                            : smallest_count(options, axis);
    }
    return size;
}

void spline_request_domain(const FitProblem *problem, double domain[2]) {
    const FitOptions *options = problem->options;
    Vec3 low = {0}, high = {.x = 1};
    if (options->kind == KIND_FUNCTION)
        scan_bounds(problem->scan, &low, &high);
    const bool given = options->kind == KIND_FUNCTION && options->has_domain;
    domain[0] = given ? options->domain[0] : low.x;
    domain[1] = given ? options->domain[1] : high.x;
}

static Status check_function(const FitProblem *problem, Error *error) {
    if (problem->scan->dim != 2)
        return FAIL(error, STATUS_INVALID, "points", "A function needs points of two numbers.");
    Vec3 low, high;
    scan_bounds(problem->scan, &low, &high);
    double domain[2];
    spline_request_domain(problem, domain);
    if (!(domain[0] <= low.x && high.x <= domain[1]))
        return FAIL(error, STATUS_INVALID, "domain",
                    "The domain must hold every x, from %.10g to %.10g.", low.x, high.x);
    const double needed = 2 * FIT_MAX_CURVE_CONTROL * knots_least_gap(domain[0], domain[1]);
    if (high.x - low.x <= max_double(needed, 1e-100))
        return FAIL(error, STATUS_INVALID, problem->options->has_domain ? "domain" : "points",
                    "A function needs different values of x; these span only %.3g.",
                    high.x - low.x);
    return STATUS_OK;
}

static Status check_given_knots(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    double domain[2];
    spline_request_domain(problem, domain);
    const size_t degree =
        min_size((size_t)options->degree[0], (size_t)options->degree[side_count(options) - 1]);
    const double *knots = options->knots, gap = knots_least_gap(domain[0], domain[1]);
    for (size_t i = 0; i < options->knot_count; i++) {
        if (!(knots[i] >= domain[0] + gap && knots[i] <= domain[1] - gap))
            return FAIL(error, STATUS_INVALID, "knots",
                        "The knot %.10g does not lie strictly between %.10g and %.10g.", knots[i],
                        domain[0], domain[1]);
        if (i > 0 && knots[i] < knots[i - 1])
            return FAIL(error, STATUS_INVALID, "knots",
                        "The knots must not fall, but %.10g follows %.10g.", knots[i],
                        knots[i - 1]);
        if (i >= degree && knots[i] - knots[i - degree] < gap)
            return FAIL(error, STATUS_INVALID, "knots",
                        "The knot %.10g is repeated more often than the degree, %zu.", knots[i],
                        degree);
    }
    const SplineSize size = least_size(options);
    for (int axis = 0; axis < side_count(options) && options->control_points[0] > 0; axis++)
        if (options->control_points[axis] != size.count[axis])
            return FAIL(error, STATUS_INVALID, "control_points",
                        "%zu interior knots make %zu control points, not %zu.", options->knot_count,
                        size.count[axis], options->control_points[axis]);
    return STATUS_OK;
}

static Status check_size(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    const Scan *scan = problem->scan;
    const SplineSize size = least_size(options);
    const bool is_surface = options->kind == KIND_SURFACE;
    const char *field = options->knot_rule == KNOTS_GIVEN ? "knots"
                        : names_size(options)             ? "control_points"
                                                          : "degree";
    const size_t side_limit = is_surface ? FIT_MAX_SURFACE_SIDE : FIT_MAX_CURVE_CONTROL;
    for (int axis = 0; axis < side_count(options); axis++) {
        const size_t count = size.count[axis], least = smallest_count(options, axis);
        if (count < least || count > side_limit)
            return FAIL(error, STATUS_INVALID, field,
                        "At degree %d this model takes %zu to %zu control points%s, not %zu.",
                        size.degree[axis], least, side_limit, is_surface ? " a side" : "", count);
        if (is_surface && scan->grid[axis] > 0 && count > scan->grid[axis])
            return FAIL(error, STATUS_INVALID, field,
                        "%zu control points a side need as many %s; the grid has %zu.", count,
                        axis == 0 ? "rows" : "columns", scan->grid[axis]);
    }
    const size_t unknowns = size.count[0] * size.count[1] - repeated_count(options);
    if (is_surface && unknowns > FIT_MAX_SURFACE_CONTROL)
        return FAIL(error, STATUS_INVALID, field, "A surface has at most %d control points.",
                    FIT_MAX_SURFACE_CONTROL);
    if (unknowns > scan->count)
        return FAIL(error, STATUS_INVALID, field, "This model needs %zu points; there are %zu.",
                    unknowns, scan->count);
    return STATUS_OK;
}

Status spline_request_check(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    for (int axis = 0; axis < side_count(options); axis++)
        if (options->degree[axis] < 1 || options->degree[axis] > SPLINE_MAX_DEGREE)
            return FAIL(error, STATUS_INVALID, "degree", "The degree must be 1 to %d.",
                        SPLINE_MAX_DEGREE);
    if (options->kind == KIND_SURFACE && problem->scan->dim != 3)
        return FAIL(error, STATUS_INVALID, "points", "A surface needs points of three numbers.");
    if (is_bezier(options) && names_size(options))
        return FAIL(error, STATUS_INVALID, options->control_points[0] ? "control_points" : "knots",
                    "A Bezier surface's size is its degree: give that, or basis=bspline.");
    Status status = options->kind == KIND_FUNCTION ? check_function(problem, error) : STATUS_OK;
    if (status == STATUS_OK && options->knot_rule == KNOTS_GIVEN)
        status = check_given_knots(problem, error);
    return status == STATUS_OK ? check_size(problem, error) : status;
}

/* A tolerance may take the model up to interpolation. A criterion must stay well short of it,
 * where the logarithm of the error would outweigh any penalty. */
static size_t largest_count(const FitProblem *problem) {
    const FitOptions *options = problem->options;
    const size_t points = problem->scan->count;
    const bool by_tolerance = options->tolerance > 0;
    if (options->kind == KIND_SURFACE)
        return (size_t)sqrt(
            min_double((double)points / (by_tolerance ? 1 : 4), FIT_MAX_SURFACE_CONTROL));
    if (options->kind == KIND_FUNCTION && !by_tolerance) /* 3 unknowns for every 4 points */
        return (3 * points / 4 + (size_t)options->degree[0] + 1) / 2;
    return (by_tolerance ? points : points / 3) + repeated_count(options);
}

SizeLadder spline_request_sizes(const FitProblem *problem, size_t limit) {
    const FitOptions *options = problem->options;
    SizeLadder ladder = {.least = least_size(options), .most = least_size(options), .growth = 1};
    if (names_size(options) || (is_bezier(options) && options->tolerance == 0))
        return ladder;
    const size_t most =
        min_size(largest_count(problem), is_bezier(options) ? SPLINE_MAX_ORDER : limit);
    for (int axis = 0; axis < side_count(options); axis++) {
        const size_t lines = options->kind == KIND_SURFACE ? problem->scan->grid[axis] : 0;
        const size_t count = lines > 0 ? min_size(most, lines) : most;
        ladder.most.count[axis] = max_size(count, ladder.least.count[axis]);
        if (is_bezier(options))
            ladder.most.degree[axis] = (int)ladder.most.count[axis] - 1;
    }
    if (!is_bezier(options))
        ladder.growth = 1.4;
    return ladder;
}
