/* The published methods' fast costs against plain ones, and their conduct as jobs. */
#include "fit/dispatch/fit.h"
#include "fit/published/path_cost.h"
#include "fit/published/spline_cost.h"
#include "support/runner.h"

enum { ROWS = 13, COLUMNS = 10, POINTS = ROWS * COLUMNS };

static double coordinates[3 * POINTS], weights[POINTS];

/* A noisy wave, a figure of eight or a saddle, as the kind needs. */
static Scan make_scan(Kind kind, int dim, size_t count, Random *random) {
    for (size_t i = 0; i < count; i++) {
        const size_t row = i / COLUMNS;
        const double t = 2 * PI * (double)i / (double)count;
        const double u = pow((double)row, 1.3), v = (double)(i % COLUMNS);
        Vec3 point = {10 * sin(t), 6 * sin(2 * t), 3 * cos(t)};
        if (kind == KIND_FUNCTION)
            point = (Vec3){t, exp(-t) * sin(5 * t), 0};
        if (kind == KIND_SURFACE)
            point = (Vec3){u, v, sin(u / 5) * cos(v / 3)};
        point.y += 0.01 * random_normal(random);
        vec3_store(point, coordinates + i * (size_t)dim, dim);
        weights[i] = 0.5 + random_uniform(random);
    }
    return (Scan){.count = count, .dim = dim, .coordinates = coordinates};
}

START_TEST(a_move_costs_the_same_incrementally_and_in_full) {
    Random random = random_seeded(1, (uint64_t)_i);
    const Scan scan = make_scan(KIND_PATH, 2 + _i % 2, 40, &random);
    FitOptions options = fit_options_default(KIND_PATH, METHOD_ANNEALING);
    options.closed = _i >= 2;
    const PathLayout layout = path_layout(&(FitProblem){&options, &scan}, _i == 3 ? 2 : 5);
    Scratch scratch = {0};
    PathCost incremental, full;
    WalkProblem problem, reference;
    double start[32], steps[32];
    ck_assert(path_cost_create(&incremental, &layout, 37, &problem, &scratch));
    ck_assert(path_cost_create(&full, &layout, 37, &reference, &scratch));
    full.level = LANES_PORTABLE;
    path_scatter(&layout, &random, start);
    path_steps(&layout, 0.3, steps);
    problem.steps = steps;
    Walk walk;
    ck_assert(walk_create(&walk, problem, start, random, NULL, &scratch));
    int refused = 0, differing = 0, broken = 0;
    for (int move = 0; move < 2000; move++) {
        if (!walk_propose(&walk, NULL)) {
            refused++;
            continue;
        }
        double costs[2];
        reference.evaluate(&full, walk.values, WALK_ALL, costs);
        differing += costs[0] != walk.candidate[0] || costs[1] != walk.candidate[1];
        for (size_t k = 0; k < layout.segments; k++)
            broken += !path_segment_allowed(&layout, walk.values, k);
        (move % 3 ? walk_accept : walk_reject)(&walk);
    }
    ck_assert_int_eq(differing, 0);
    ck_assert_int_eq(broken, 0);
    ck_assert(refused > 0 && refused < 1000);
    scratch_free(&scratch);
}
END_TEST

START_TEST(the_polyline_costs_approach_the_true_ones) {
    Random random = random_seeded(2, 0);
    const Scan scan = make_scan(KIND_PATH, 3, 60, &random);
    const FitOptions options = fit_options_default(KIND_PATH, METHOD_ANNEALING);
    const PathLayout layout = path_layout(&(FitProblem){&options, &scan}, 6);
    Scratch scratch = {0};
    PathCost cost;
    WalkProblem problem;
    double values[32], costs[2], discrepancy = 0;
    ck_assert(path_cost_create(&cost, &layout, PATH_MAX_SAMPLES, &problem, &scratch));
    path_seed(&layout, values);
    ck_assert(problem.evaluate(&cost, values, WALK_ALL, costs));
    Model model;
    Deviations deviations;
    Error error;
    ck_assert(path_model(&layout, values, &model));
    ck_assert_int_eq(deviations_measure(&model, &scan, NULL, &deviations, &error), STATUS_OK);
    for (size_t i = 0; i < scan.count; i++)
        discrepancy += fabs(deviations.distances[i]);
    ck_assert_double_eq_tol(costs[0], discrepancy, 1e-5);
    ck_assert_double_eq_tol(costs[1], curve_length(&model.curve), 1e-4);
    deviations_free(&deviations);
    model_free(&model);
    scratch_free(&scratch);
}
END_TEST

START_TEST(the_separable_error_is_that_of_the_full_solve) {
    const SplineSize sizes[] = {{{3, 5}, {4, 6}}, {{9, 6}, {10, 7}}, {{2, 3}, {7, 5}}};
    Random random = random_seeded(3, 0);
    Scan scan = make_scan(KIND_SURFACE, 3, POINTS, &random);
    scan.grid[0] = ROWS;
    scan.grid[1] = COLUMNS;
    FitOptions options = fit_options_default(KIND_SURFACE, METHOD_CUCKOO);
    options.knot_rule = KNOTS_UNIFORM;
    const FitProblem problem = {&options, &scan};
    Scratch scratch = {0};
    SplineSearch search;
    SplineCost cost;
    Error error;
    ck_assert_int_eq(spline_search_create(&search, &problem, NULL, &scratch, &error), STATUS_OK);
    ck_assert(search.grid_values && spline_cost_create(&cost, &search, sizes[_i], &scratch));
    double seeds[SPLINE_MAX_SEEDS][ROWS + COLUMNS];
    ck_assert_uint_eq(spline_cost_seeds(&cost, (double *)seeds), 3);
    for (size_t k = 0; k < 3; k++) {
        FitResult result = {0};
        ck_assert_int_eq(spline_cost_finish(&cost, seeds[k], 0, &result, &error), STATUS_OK);
        ck_assert_double_eq_tol(cost.problem.cost(&cost, seeds[k]) / result.search.objective, 1,
                                1e-8);
        fit_result_free(&result);
    }
    scratch_free(&scratch);
}
END_TEST

static const struct {
    Kind kind;
    Method method;
} METHODS[] = {
    {KIND_FUNCTION, METHOD_FIREFLY}, {KIND_FUNCTION, METHOD_CUCKOO},
    {KIND_CURVE, METHOD_FIREFLY},    {KIND_CURVE, METHOD_IMPROVED_CUCKOO},
    {KIND_SURFACE, METHOD_FIREFLY},  {KIND_SURFACE, METHOD_CUCKOO},
    {KIND_PATH, METHOD_ANNEALING},   {KIND_PATH, METHOD_AMOSA},
};
enum { METHOD_TOTAL = sizeof METHODS / sizeof *METHODS };

/* A brief search by one of METHODS. */
static FitOptions brief_job(int index, Scan *scan) {
    const Kind kind = METHODS[index].kind;
    Random random = random_seeded(4, 0);
    *scan =
        make_scan(kind, kind == KIND_SURFACE ? 3 : 2, kind == KIND_SURFACE ? POINTS : 40, &random);
    FitOptions options = fit_options_default(kind, METHODS[index].method);
    if (kind == KIND_SURFACE)
        memcpy(scan->grid, (size_t[]){ROWS, COLUMNS}, sizeof scan->grid);
    else if (kind == KIND_PATH)
        options.segments = 4;
    else
        options.control_points[0] = 9;
    options.search.population = 6;
    options.search.iterations = 10;
    options.search.cooling = 0.7;
    return options;
}

typedef struct {
    long polls_left;
    StopReason reason;
    long polls_after, models, backwards;
    Progress last;
} Watcher;

static StopReason stop_in_time(void *context) {
    Watcher *watcher = context;
    if (watcher->polls_left-- > 0)
        return STOP_NONE;
    watcher->polls_after++;
    return watcher->reason;
}

static void watch(void *context, const Progress *progress, const Model *best) {
    Watcher *watcher = context;
    watcher->models += best && best->type != MODEL_NONE;
    watcher->backwards +=
        progress->fraction < watcher->last.fraction || progress->best > watcher->last.best;
    watcher->last = *progress;
}

static bool always(void *context) {
    (void)context;
    return true;
}

static void run_backwards(void *context, size_t count, ParallelTask task, void *argument) {
    (void)context;
    while (count-- > 0)
        task(argument, count);
}

START_TEST(neither_the_order_of_runs_nor_a_watcher_changes_the_result) {
    Scan scan;
    FitOptions options = brief_job(_i, &scan);
    options.runs = 35;
    const FitProblem problem = {&options, &scan};
    Watcher watcher = {.last.best = INFINITY};
    const Observer observer = {.context = &watcher,
                               .progress = watch,
                               .wants_model = always,
                               .parallel_for = run_backwards};
    FitResult plain, watched;
    Error error;
    ck_assert_int_eq(fit_run(&problem, NULL, &plain, &error), STATUS_OK);
    ck_assert_int_eq(fit_run(&problem, &observer, &watched, &error), STATUS_OK);
    ck_assert_uint_eq(watched.search.run_count, 35);
    ck_assert_mem_eq(plain.search.runs, watched.search.runs, 35 * sizeof(double));
    ck_assert_mem_eq(plain.search.mean_history, watched.search.mean_history,
                     plain.search.history_count * sizeof(double));
    ck_assert_mem_eq(plain.deviations.distances, watched.deviations.distances,
                     scan.count * sizeof(double));
    ck_assert_int_gt(watcher.models, 0);
    ck_assert_int_eq(watcher.backwards, 0);
    ck_assert_double_eq_tol(watcher.last.fraction, 1, 1e-6);
    fit_result_free(&plain);
    fit_result_free(&watched);
}
END_TEST

START_TEST(a_deadline_returns_the_best_so_far_and_a_cancel_nothing) {
    Scan scan;
    FitOptions options = brief_job(_i, &scan);
    options.runs = 100;
    options.search.iterations = 100000;
    for (long polls = 0; polls < 200; polls = 3 * polls + 1)
        for (StopReason reason = STOP_DEADLINE; reason <= STOP_CANCEL; reason++) {
            Watcher watcher = {.polls_left = polls, .reason = reason};
            const Observer observer = {.context = &watcher, .stop = stop_in_time};
            FitResult result;
            Error error;
            const Status status =
                fit_run(&(FitProblem){&options, &scan}, &observer, &result, &error);
            ck_assert_int_eq(status, reason == STOP_CANCEL ? STATUS_CANCELLED : STATUS_OK);
            ck_assert_uint_eq(result.search.run_count, reason == STOP_CANCEL ? 0 : 1);
            ck_assert_int_lt(watcher.polls_after, 150);
            fit_result_free(&result);
        }
}
END_TEST

/* Repeats points, zeroes weights, and moves the scan far away or changes its scale. */
static void spoil(Scan *scan, Random *random) {
    const size_t dim = (size_t)scan->dim;
    const double scale = pow(10, (double)random_index(random, 41) - 20);
    const double offset = random_index(random, 2) ? 1e6 : 0, share = random_uniform(random);
    const bool repeats = random_index(random, 3) == 0;
    for (size_t i = 0; i < scan->count; i++) {
        for (size_t k = i * dim; k < (i + 1) * dim; k++)
            coordinates[k] = (coordinates[k] + offset) * scale;
        if (i > 0 && repeats && random_uniform(random) < share)
            memcpy(coordinates + i * dim, coordinates + (i - 1) * dim, dim * sizeof(double));
        weights[i] = random_uniform(random) < share ? 0 : pow(weights[i], 10);
    }
    scan->weights = random_index(random, 3) == 0 ? weights : NULL;
}

static void vary_options(FitOptions *options, Random *random) {
    const Kind kind = options->kind;
    if (kind != KIND_PATH && random_index(random, 3) == 0)
        options->method = METHOD_FIXED;
    options->basis = (SurfaceBasis)random_index(random, 2);
    const bool sized = random_index(random, 4) > 0;
    for (int axis = 0; axis < 2; axis++) {
        const size_t degree = 1 + random_index(random, random_index(random, 2) ? 3 : 9);
        const bool counts = sized && (kind != KIND_SURFACE || options->basis == BASIS_BSPLINE);
        options->degree[axis] = (int)degree;
        options->control_points[axis] = counts ? degree + 1 + random_index(random, 12) : 0;
    }
    options->segments = sized ? 1 + random_index(random, 6) : 0;
    options->closed = kind != KIND_FUNCTION && kind != KIND_SURFACE && random_index(random, 2);
    options->pin_ends = kind == KIND_PATH || (kind != KIND_SURFACE && random_index(random, 2));
    options->parameterization = (Parameterization)random_index(random, 3);
    options->knot_rule = (KnotRule)random_index(random, 2);
    options->search.init = (SearchInit)random_index(random, 2);
    options->search.min_gap = 1 + random_index(random, 4);
    options->search.iterations = 3;
    options->search.alpha = 1;
}

static void expect_valid_knots(const Curve *curve) {
    const size_t degree = (size_t)curve->degree;
    int faults = 0;
    for (size_t i = 1; i < curve->count + degree; i++)
        faults += !(curve->knots[i] <= curve->knots[i + 1]) +
                  (i < curve->count && !(curve->knots[i] < curve->knots[i + degree]));
    ck_assert_int_eq(faults, 0);
}

START_TEST(whatever_passes_the_check_gives_a_valid_model) {
    Random random = random_seeded(5, (uint64_t)_i);
    int fitted = 0;
    for (int trial = 0; trial < 60; trial++) {
        Scan scan;
        FitOptions options = brief_job(_i, &scan);
        if (options.kind != KIND_SURFACE)
            scan.count = 2 + random_index(&random, scan.count - 1);
        spoil(&scan, &random);
        vary_options(&options, &random);
        const FitProblem problem = {&options, &scan};
        FitResult result;
        Error error = {0};
        if (fit_check(&problem, &error) != STATUS_OK)
            continue;
        const Status status = fit_run(&problem, NULL, &result, &error);
        ck_assert_msg(status == STATUS_OK, "trial %d: %s", trial, error.message);
        ck_assert(isfinite(result.search.objective));
        if (options.kind != KIND_SURFACE)
            expect_valid_knots(&result.model.curve);
        fit_result_free(&result);
        fitted++;
    }
    ck_assert_int_ge(fitted, 20);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_move_costs_the_same_incrementally_and_in_full, 0, 4);
    tcase_add_test(tests, the_polyline_costs_approach_the_true_ones);
    tcase_add_loop_test(tests, the_separable_error_is_that_of_the_full_solve, 0, 3);
    tcase_add_loop_test(tests, neither_the_order_of_runs_nor_a_watcher_changes_the_result, 0,
                        METHOD_TOTAL);
    tcase_add_loop_test(tests, a_deadline_returns_the_best_so_far_and_a_cancel_nothing, 0,
                        METHOD_TOTAL);
    tcase_add_loop_test(tests, whatever_passes_the_check_gives_a_valid_model, 0, METHOD_TOTAL);
}
