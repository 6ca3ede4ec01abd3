#include "base/random.h"
#include "fit/dispatch/fit.h"
#include "fit/surface/flatten.h"
#include "fit/surface/surface_auto.h"
#include "support/runner.h"

#include <stdlib.h>
#include <string.h>

typedef Vec3 (*Shape)(double u, double v);

static Vec3 wave(double u, double v) {
    return (Vec3){100 * u, 80 * v, 6 * sin(5 * u) * cos(3 * v)};
}

static Vec3 vase(double u, double v) {
    const double radius = 20 + 4 * sin(5 * v);
    return (Vec3){radius * cos(2 * PI * u), radius * sin(2 * PI * u), 90 * v};
}

static Vec3 elbow(double u, double v) {
    const double radius = 60 + 15 * cos(2 * PI * u);
    return (Vec3){radius * cos(3 * v), radius * sin(3 * v), 15 * sin(2 * PI * u)};
}

static Vec3 egg(double u, double v) {
    const double z = 2 * v - 1, radius = sqrt(1 - z * z);
    return (Vec3){20 * radius * cos(2 * PI * u), 24 * radius * sin(2 * PI * u), 35 * z};
}

static Vec3 bowl(double u, double v) {
    return egg(u, 0.85 * v);
}

static Vec3 ramp(double u, double v) {
    return (Vec3){(25 + 20 * v) * cos(8 * u), (25 + 20 * v) * sin(8 * u), 50 * u};
}

static Vec3 torus(double u, double v) {
    return elbow(u, v * 2 * PI / 3);
}

static Vec3 two_eggs(double u, double v) {
    return vec3_add(egg(u, fmod(2 * v, 1)), (Vec3){v < 0.5 ? 0 : 100, 0, 0});
}

static Vec3 moebius(double u, double v) {
    const double across = 30 * (v - 0.5), radius = 50 + across * cos(PI * u);
    return (Vec3){radius * cos(2 * PI * u), radius * sin(2 * PI * u), across * sin(PI * u)};
}

static Vec3 helix(double u, double v) {
    return (void)v, (Vec3){30 * cos(5 * u), 30 * sin(5 * u), 40 * u};
}

static Vec3 block(double u, double v) {
    return (Vec3){50 * u, 50 * v, 50 * fmod(1e6 * u * v, 1)};
}

static Scan scan_of(Shape shape, size_t count, double noise) {
    Scan scan = {.count = count, .dim = 3, .coordinates = calloc(3 * count, sizeof(double))};
    ck_assert_ptr_nonnull(scan.coordinates);
    Random random = random_seeded(count, 0);
    for (size_t i = 0; i < count; i++) {
        const double u = random_uniform(&random), v = random_uniform(&random);
        const Vec3 away = {random_normal(&random), random_normal(&random), random_normal(&random)};
        vec3_store(vec3_add_scaled(shape(u, v), noise, away), scan.coordinates + 3 * i, 3);
    }
    return scan;
}

static FitOptions with_tolerance(double tolerance) {
    FitOptions options = fit_options_default(KIND_SURFACE, METHOD_AUTO);
    options.tolerance = tolerance;
    return options;
}

static FitResult fitted(const Scan *scan, FitOptions options, const Observer *observer) {
    FitResult result;
    Error error = {0};
    const Status status = fit_run(&(FitProblem){&options, scan}, observer, &result, &error);
    ck_assert_msg(status == STATUS_OK, "%s", error.message);
    return result;
}

static size_t size_of(const FitResult *result) {
    return result->model.surface.count[0] * result->model.surface.count[1];
}

static void finish(FitResult *result, Scan *scan) {
    fit_result_free(result);
    scan_free(scan);
}

START_TEST(the_topology_is_found_and_the_tolerance_kept) {
    static const struct {
        Shape shape;
        Topology topology;
    } CASES[] = {{wave, TOPOLOGY_HEIGHT_FIELD}, {ramp, TOPOLOGY_SHEET}, {vase, TOPOLOGY_TUBE},
                 {elbow, TOPOLOGY_TUBE},        {bowl, TOPOLOGY_CAP},   {egg, TOPOLOGY_CLOSED}};
    Scan scan = scan_of(CASES[_i].shape, 2000, 0.01);
    FitResult result = fitted(&scan, with_tolerance(0.1), NULL);
    ck_assert_int_eq(result.topology, CASES[_i].topology);
    ck_assert(result.metrics.tolerance_met);
    ck_assert_uint_eq(result.warnings.count, 0);
    ck_assert_uint_le(size_of(&result), 70);
    const Surface *surface = &result.model.surface;
    ck_assert(surface->closed[0] == (result.topology >= TOPOLOGY_TUBE));
    if (surface->closed[0]) {
        const SurfaceJet start = surface_jet(surface, 0, 0.4), end = surface_jet(surface, 1, 0.4);
        ck_assert_double_lt(vec3_distance(start.point, end.point), 1e-9);
        ck_assert_double_lt(vec3_distance(start.duu, end.duu), 1e-8 * vec3_norm(start.duu));
    }
    finish(&result, &scan);
}
END_TEST

START_TEST(what_is_no_patch_is_refused_by_name) {
    static const struct {
        Shape shape;
        const char *cause;
    } CASES[] = {{torus, "handle"}, {two_eggs, "2 separate"}, {helix, "curve"}, {block, "volume"}};
    Scan scan = scan_of(CASES[_i].shape, 2000, 0.01);
    const FitOptions options = with_tolerance(0.1);
    FitResult result;
    Error error;
    ck_assert_int_eq(fit_run(&(FitProblem){&options, &scan}, NULL, &result, &error),
                     STATUS_INVALID);
    ck_assert_msg(strstr(error.message, CASES[_i].cause), "%s", error.message);
    scan_free(&scan);
}
END_TEST

START_TEST(a_tolerance_below_the_noise_ends_with_a_small_model) {
    Scan scan = scan_of(wave, 1500, 0.02);
    FitResult result = fitted(&scan, with_tolerance(_i ? 0.002 : 0), NULL);
    ck_assert_double_eq_tol(result.noise, 0.02, 0.002);
    ck_assert_double_eq_tol(result.metrics.rmse, 0.02, 0.002);
    ck_assert_uint_le(size_of(&result), 70);
    ck_assert_uint_eq(result.warnings.count, (size_t)_i);
    ck_assert(!_i || strstr(result.warnings.items[0].message, "noise is estimated at 0.0"));
    finish(&result, &scan);
}
END_TEST

/* Allowed, they are reported; without weight or leave, they still do not bend the surface. */
START_TEST(spikes_leave_the_surface_alone) {
    enum { COUNT = 1500, EVERY = 75 };
    Scan scan = scan_of(wave, COUNT, 0.01);
    scan.weights = _i == 1 ? calloc(COUNT, sizeof(double)) : NULL;
    for (size_t i = 0; i < COUNT; i++) {
        scan.coordinates[3 * i + 2] += i % EVERY ? 0 : 9;
        if (scan.weights)
            scan.weights[i] = i % EVERY != 0;
    }
    FitOptions options = with_tolerance(0.06);
    options.outliers = _i == 0 ? 0.05 : 0;
    FitResult result = fitted(&scan, options, NULL);
    ck_assert(result.metrics.tolerance_met == (_i == 0));
    ck_assert_uint_le(size_of(&result), 60);
    for (size_t i = 0; i < COUNT; i++) {
        ck_assert((fabs(result.deviations.distances[i]) > 0.06) == (i % EVERY == 0));
        ck_assert(_i > 0 || result.outliers[i] == (i % EVERY == 0));
    }
    finish(&result, &scan);
}
END_TEST

static void run_backwards(void *context, size_t count, ParallelTask task, void *argument) {
    ++*(int *)context;
    while (count-- > 0)
        task(argument, count);
}

START_TEST(the_order_of_parallel_tasks_changes_no_bit) {
    Scan scan = scan_of(wave, 40000, 0.005);
    int calls = 0;
    FitResult a = fitted(&scan, with_tolerance(0.1), NULL);
    FitResult b = fitted(&scan, with_tolerance(0.1),
                         &(Observer){.context = &calls, .parallel_for = run_backwards});
    ck_assert_int_gt(calls, 0);
    ck_assert(a.metrics.tolerance_met);
    ck_assert_uint_eq(size_of(&a), size_of(&b));
    ck_assert_mem_eq(a.model.surface.control, b.model.surface.control, size_of(&a) * sizeof(Vec3));
    ck_assert_mem_eq(a.deviations.distances, b.deviations.distances, scan.count * sizeof(double));
    fit_result_free(&b);
    finish(&a, &scan);
}
END_TEST

typedef struct {
    int polls_left;
    StopReason reason;
} Countdown;

static StopReason count_down(void *context) {
    Countdown *countdown = context;
    return --countdown->polls_left < 0 ? countdown->reason : STOP_NONE;
}

START_TEST(a_cancel_stops_and_a_deadline_gives_the_size_asked_for) {
    Scan scan = scan_of(vase, 500, 0.01);
    FitOptions options = with_tolerance(0);
    options.control_points[0] = 13;
    options.control_points[1] = 8;
    Countdown countdown = {_i * _i * 4, STOP_CANCEL};
    const Observer observer = {.context = &countdown, .stop = count_down};
    FitResult result;
    Error error;
    ck_assert_int_eq(fit_run(&(FitProblem){&options, &scan}, &observer, &result, &error),
                     STATUS_CANCELLED);
    countdown = (Countdown){_i * _i * 4, STOP_DEADLINE};
    result = fitted(&scan, options, &observer);
    ck_assert_uint_eq(result.model.surface.count[0], 13);
    ck_assert_uint_eq(result.model.surface.count[1], 8);
    ck_assert_double_lt(result.metrics.rmse, 2);
    finish(&result, &scan);
}
END_TEST

typedef struct {
    int attempts, cancel_at;
    bool surveying;
} Attempts;

static void count_attempts(void *context, const Progress *progress, const Model *best) {
    (void)best;
    Attempts *seen = context;
    const bool surveying = strcmp(progress->phase, "surveying") == 0;
    seen->attempts += surveying && !seen->surveying;
    seen->surveying = surveying;
}

static StopReason cancel_attempt(void *context) {
    const Attempts *seen = context;
    return seen->attempts == seen->cancel_at ? STOP_CANCEL : STOP_NONE;
}

START_TEST(a_fit_that_folds_is_repeated_and_can_be_cancelled_then) {
    Scan scan = scan_of(moebius, 450, 0.01);
    const FitOptions options = with_tolerance(0.2);
    Attempts seen = {.cancel_at = _i ? 2 : -1};
    const Observer observer = {
        .context = &seen, .progress = count_attempts, .stop = cancel_attempt};
    FitResult result;
    Error error;
    const Status status = fit_run(&(FitProblem){&options, &scan}, &observer, &result, &error);
    ck_assert_int_ge(seen.attempts, 2);
    ck_assert_int_eq(status, _i ? STATUS_CANCELLED : STATUS_OK);
    ck_assert(_i || result.metrics.tolerance_met);
    finish(&result, &scan);
}
END_TEST

/* Few points, repeats, extreme scales and every option: a finite model or a refusal. */
START_TEST(odd_requests_end_cleanly) {
    static const Shape SHAPES[] = {wave, vase, egg, helix, block};
    Random random = random_seeded(7, (uint64_t)_i);
    Scan scan = scan_of(SHAPES[_i % 5], 4 + random_index(&random, 150), 0.1 * (_i % 2));
    const double scale = pow(1e12, (double)random_index(&random, 3) - 1);
    for (size_t i = 0; i < 3 * scan.count; i++)
        scan.coordinates[i] =
            scale * (_i % 3 ? scan.coordinates[i] : round(scan.coordinates[i] / 20));
    FitOptions options = with_tolerance(scale * (double)random_index(&random, 2));
    options.degree[0] = 1 + (int)random_index(&random, 5);
    options.degree[1] = 1 + (int)random_index(&random, 5);
    options.basis = (SurfaceBasis)random_index(&random, 2);
    options.topology = (Topology)random_index(&random, TOPOLOGY_CLOSED + 1);
    options.outliers = 0.2 * (double)random_index(&random, 2);
    FitResult result;
    Error error;
    const Status status = fit_run(&(FitProblem){&options, &scan}, NULL, &result, &error);
    ck_assert_msg(status == STATUS_OK || status == STATUS_INVALID, "%s", error.message);
    if (status == STATUS_OK)
        ck_assert_double_lt(result.metrics.rmse, 100 * scale);
    finish(&result, &scan);
}
END_TEST

/* On a plane the parameters are the coordinates, also for points that were not sampled. */
START_TEST(flattening_a_large_plane_is_linear) {
    Scan scan = scan_of(wave, 30000, 0);
    for (size_t i = 0; i < scan.count; i++)
        scan.coordinates[3 * i + 2] = 0;
    static double uv[2 * 30000];
    Error error;
    ck_assert_int_eq(surface_flatten(&scan, NULL, uv, &error), STATUS_OK);
    double worst = 0;
    for (size_t i = 0; i < scan.count; i++)
        worst = max_double(worst, hypot(uv[2 * i] - scan_point(&scan, i).x / 100,
                                        uv[2 * i + 1] - scan_point(&scan, i).y / 80));
    ck_assert_double_lt(worst, 1e-3);
    scan_free(&scan);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_topology_is_found_and_the_tolerance_kept, 0, 6);
    tcase_add_loop_test(tests, what_is_no_patch_is_refused_by_name, 0, 4);
    tcase_add_loop_test(tests, a_tolerance_below_the_noise_ends_with_a_small_model, 0, 2);
    tcase_add_loop_test(tests, spikes_leave_the_surface_alone, 0, 3);
    tcase_add_test(tests, the_order_of_parallel_tasks_changes_no_bit);
    tcase_add_loop_test(tests, a_cancel_stops_and_a_deadline_gives_the_size_asked_for, 0, 5);
    tcase_add_loop_test(tests, a_fit_that_folds_is_repeated_and_can_be_cancelled_then, 0, 2);
    tcase_add_loop_test(tests, odd_requests_end_cleanly, 0, 30);
    tcase_add_test(tests, flattening_a_large_plane_is_linear);
}
