#include "fit/published/spline_cost.h"

#include "fit/published/swing.h"

Status spline_search_create(SplineSearch *search, const FitProblem *problem,
                            const Observer *observer, Scratch *scratch, Error *error) {
    const FitOptions *options = problem->options;
    const Scan *scan = problem->scan;
    *search = (SplineSearch){0};
    if (!linear_problem_create(&search->linear, problem, observer, scratch))
        return FAIL_NO_MEMORY(error);
    const bool gridded = options->kind == KIND_SURFACE && scan->grid[0] > 0;
    if (gridded && !scan->cells && !scan->weights)
        search->grid_values = grid_error_values(&search->linear.samples, scan->grid, scratch);
    if (options->search.init == INIT_SEEDED && options->kind != KIND_FUNCTION)
        search->classical_count = gridded || options->kind == KIND_CURVE ? SPLINE_MAX_SEEDS : 1;
    Status status = scratch->failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
    for (size_t i = 0; i < search->classical_count && status == STATUS_OK; i++) {
        const Parameterization rule = (Parameterization)((options->parameterization + i) % 3);
        search->classical[i] = samples_array(linear_parameter_count(&search->linear), scratch);
        status = search->classical[i]
                     ? linear_problem_parameters(&search->linear, rule, search->classical[i], error)
                     : FAIL_NO_MEMORY(error);
    }
    return status;
}

size_t spline_unknown_count(const FitProblem *problem, SplineSize size) {
    const Scan *scan = problem->scan;
    if (problem->options->kind == KIND_FUNCTION)
        return size.count[0] - (size_t)size.degree[0] - 1;
    if (problem->options->kind == KIND_CURVE) /* the ends stay at 0 and 1 */
        return scan->count - (problem->options->closed ? 1 : 2);
    return scan->grid[0] > 0 ? scan->grid[0] + scan->grid[1] : 2 * scan->count;
}

static const FitOptions *options_of(const SplineCost *cost) {
    return cost->search->linear.problem->options;
}

/* Onto all of [0, 1], so that the surface ends where the points do. A Bezier surface's error is
 * the same either way. */
static void stretch(const double *from, size_t count, double *to) {
    double low = 1, high = 0;
    for (size_t i = 0; i < count; i++) {
        low = min_double(low, from[i]);
        high = max_double(high, from[i]);
    }
    const double scale = high - low > 1e-100 ? 1 / (high - low) : 1;
    for (size_t i = 0; i < count; i++)
        to[i] = min_double((from[i] - low) * scale, 1);
}

static void decode_knots(const KnotVector *knots, const double *position) {
    const size_t order = (size_t)knots->degree + 1;
    for (size_t i = order; i < knots->count; i++)
        knots->values[i] = knots->low + (knots->high - knots->low) * position[i - order];
    knots_separate(knots);
}

static void decode(SplineCost *cost, const double *position) {
    const size_t *counts = cost->search->linear.parameter_counts;
    if (options_of(cost)->kind == KIND_FUNCTION) {
        decode_knots(&cost->fit.curve.knots, position);
    } else if (options_of(cost)->kind == KIND_CURVE) {
        memcpy(cost->parameters + 1, position, cost->problem.size * sizeof *position);
    } else {
        stretch(position, counts[0], cost->parameters);
        stretch(position + counts[0], counts[1], cost->parameters + counts[0]);
    }
}

static double solve_decoded(SplineCost *cost) {
    linear_fit_set_parameters(&cost->fit, cost->parameters);
    return linear_fit_quick(&cost->fit);
}

static double position_cost(void *context, const double *position) {
    SplineCost *cost = context;
    decode(cost, position);
    const Samples *samples = &cost->search->linear.samples;
    if (cost->search->grid_values)
        return samples_sse(samples, grid_error(&cost->grid, cost->parameters));
    const double sse = solve_decoded(cost);
    if (options_of(cost)->kind != KIND_FUNCTION || isinf(sse))
        return sse;
    return sse + samples_sse(samples, function_swing(&cost->fit.curve));
}

/* The knots that hold while parameters are searched. */
static void set_search_knots(SplineCost *cost) {
    const bool given = options_of(cost)->knot_rule == KNOTS_GIVEN;
    linear_fit_set_knots(&cost->fit, given ? KNOTS_GIVEN : KNOTS_UNIFORM, cost->parameters);
}

bool spline_cost_create(SplineCost *cost, const SplineSearch *search, SplineSize size,
                        Scratch *scratch) {
    const LinearProblem *linear = &search->linear;
    const Scan *scan = linear->problem->scan;
    const Kind kind = linear->problem->options->kind;
    const size_t unknowns = spline_unknown_count(linear->problem, size);
    *cost = (SplineCost){
        .search = search,
        .problem = {unknowns, 0, 1, {unknowns, 0}, position_cost, cost},
        .parameters = kind == KIND_FUNCTION
                          ? linear->samples.x
                          : samples_array(linear_parameter_count(linear), scratch),
    };
    if (!linear_fit_create(&cost->fit, linear, size, scratch))
        return false;
    if (kind == KIND_CURVE)
        cost->parameters[scan->count - 1] = 1;
    if (kind == KIND_SURFACE) /* scattered points have no order to keep */
        memcpy(cost->problem.rising, scan->grid, sizeof scan->grid);
    set_search_knots(cost);
    return !search->grid_values || grid_error_create(&cost->grid, search->grid_values, scan->grid,
                                                     cost->fit.surface.knots, scratch);
}

static size_t knot_seeds(SplineCost *cost, double *positions) {
    const KnotRule asked = options_of(cost)->knot_rule;
    const KnotRule rules[] = {asked, asked == KNOTS_UNIFORM ? KNOTS_DE_BOOR : KNOTS_UNIFORM};
    const KnotVector *knots = &cost->fit.curve.knots;
    for (size_t k = 0; k < 2; k++) {
        linear_fit_set_knots(&cost->fit, rules[k], cost->parameters);
        for (size_t i = (size_t)knots->degree + 1; i < knots->count; i++)
            *positions++ = (knots->values[i] - knots->low) / (knots->high - knots->low);
    }
    return 2;
}

size_t spline_cost_seeds(SplineCost *cost, double *positions) {
    const Kind kind = options_of(cost)->kind;
    if (kind == KIND_FUNCTION)
        return knot_seeds(cost, positions);
    const size_t size = cost->problem.size;
    for (size_t k = 0; k < cost->search->classical_count; k++)
        memcpy(positions + k * size, cost->search->classical[k] + (kind == KIND_CURVE ? 1 : 0),
               size * sizeof *positions);
    return cost->search->classical_count;
}

bool spline_cost_preview(SplineCost *cost, const double *position, Model *model) {
    decode(cost, position);
    return isfinite(solve_decoded(cost)) && linear_fit_model(&cost->fit, model);
}

Status spline_cost_finish(SplineCost *cost, const double *position, double start, FitResult *result,
                          Error *error) {
    decode(cost, position);
    linear_fit_set_parameters(&cost->fit, cost->parameters);
    const FitOptions *options = options_of(cost);
    if (options->kind != KIND_FUNCTION && options->knot_rule == KNOTS_DE_BOOR) {
        linear_fit_set_knots(&cost->fit, KNOTS_DE_BOOR, cost->parameters);
        if (linear_fit_quick(&cost->fit) >= start)
            set_search_knots(cost);
    }
    return linear_fit_finish(&cost->fit, true, result, error);
}
