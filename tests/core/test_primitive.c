#include "fit/dispatch/fit.h"

#include "base/random.h"
#include "support/runner.h"

#include <string.h>

enum { MAX_POINTS = 20000 };

/* A patch of a shape about the z axis, with a radius of 1 at z = 0. */
typedef struct {
    Kind kind;
    size_t count;
    double sector, length, angle; /* around the axis, along the side, and a cone's half angle */
    double noise;
} Patch;

/* Scans in a random pose, with the distances of the points from the true shape. */
static double coordinates[3 * MAX_POINTS], errors[MAX_POINTS], weights[MAX_POINTS];
static Vec3 normals[MAX_POINTS], origin, axis;

static double log_uniform(Random *random, double low, double high) {
    return low * pow(high / low, random_uniform(random));
}

static Vec3 random_direction(Random *random) {
    const double x = random_normal(random), y = random_normal(random), z = random_normal(random);
    return vec3_unit((Vec3){x, y, z});
}

static Vec3 patch_point(const Patch *patch, double u, double v, Vec3 *normal) {
    const Vec3 out = {cos(u * patch->sector), sin(u * patch->sector), 0}, up = {0, 0, 1};
    const double side = v * patch->length, polar = (0.1 + 0.9 * v) * patch->sector / 2.2;
    const double minor = 0.2 + 0.5 * patch->length / (patch->length + 3);
    const double tube = 1 + v * min_double(1.5 + patch->length, 2 * PI);
    *normal = vec3_add_scaled(vec3_scale(out, cos(patch->angle)), -sin(patch->angle), up);
    switch (patch->kind) {
    case KIND_LINE:
        return vec3_scale(up, side);
    case KIND_CIRCLE:
        return out;
    case KIND_ELLIPSE:
        *normal = vec3_unit((Vec3){minor * out.x, out.y, 0});
        return (Vec3){out.x, minor * out.y, 0};
    case KIND_TORUS:
        *normal = vec3_add_scaled(vec3_scale(out, cos(tube)), sin(tube), up);
        return vec3_add_scaled(out, minor, *normal);
    case KIND_PLANE:
        *normal = up;
        return (Vec3){u, side, 0};
    case KIND_SPHERE:
        return *normal = (Vec3){sin(polar) * cos(7 * u), sin(polar) * sin(7 * u), cos(polar)};
    default:
        return vec3_add_scaled(vec3_scale(out, 1 + side * sin(patch->angle)),
                               side * cos(patch->angle), up);
    }
}

static Vec3 posed(Vec3 v) {
    const Vec3 x = vec3_perpendicular(axis);
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(x, v.x), v.y, vec3_cross(axis, x)), v.z,
                           axis);
}

static Scan scan_patch(const Patch *patch, Random *random) {
    axis = random_direction(random);
    origin = vec3_scale(random_direction(random), 100);
    for (size_t i = 0; i < patch->count; i++) {
        const double u = random_uniform(random), v = random_uniform(random);
        const Vec3 point = vec3_add(origin, posed(patch_point(patch, u, v, &normals[i])));
        normals[i] = posed(normals[i]);
        errors[i] = patch->noise * random_normal(random);
        vec3_store(vec3_add_scaled(point, errors[i], normals[i]), coordinates + 3 * i, 3);
    }
    return (Scan){.count = patch->count, .dim = 3, .coordinates = coordinates};
}

static Patch usual_patch(Kind kind, size_t count, double noise) {
    return (Patch){kind, count, kind == KIND_ELLIPSE ? 5 : 2, 3, kind == KIND_CONE ? 0.4 : 0,
                   noise};
}

static void displace(const Scan *scan, size_t index, double distance) {
    vec3_store(vec3_add_scaled(scan_point(scan, index), distance, normals[index]),
               coordinates + 3 * index, 3);
}

static FitResult fit_with(const FitOptions *options, const Scan *scan, const Observer *observer) {
    FitResult result;
    Error error = {0};
    const Status status = fit_run(&(FitProblem){options, scan}, observer, &result, &error);
    ck_assert_msg(status == STATUS_OK, "%s", error.message);
    return result;
}

static FitResult fit(Kind kind, const Scan *scan, double share) {
    FitOptions options = fit_options_default(kind, METHOD_AUTO);
    options.outliers = share;
    return fit_with(&options, scan, NULL);
}

static void assert_refused(Kind kind, const Scan *scan, const char *words) {
    const FitOptions options = fit_options_default(kind, METHOD_AUTO);
    FitResult result;
    Error error;
    ck_assert_int_eq(fit_run(&(FitProblem){&options, scan}, NULL, &result, &error), STATUS_INVALID);
    ck_assert_msg(strstr(error.message, words), "%s", error.message);
}

static void assert_warned(FitResult result, const char *code) {
    ck_assert_uint_eq(result.warnings.count, 1);
    ck_assert_str_eq(result.warnings.items[0].code, code);
    fit_result_free(&result);
}

/* A fit that ends in a false minimum is worse than the shape that made the points. */
START_TEST(no_fit_is_worse_than_the_true_shape) {
    Random random = random_seeded(1, (uint64_t)_i);
    for (int trial = 0; trial < (_i == KIND_TORUS ? 12 : 40); trial++) {
        Patch patch = {.kind = (Kind)_i, .count = (size_t)log_uniform(&random, 12, 400)};
        patch.sector = min_double(log_uniform(&random, 0.15, 15), 2 * PI);
        if (_i == KIND_ELLIPSE || _i == KIND_TORUS) /* two sizes take more to tell apart */
            patch.sector = min_double(patch.sector + 1, 2 * PI);
        patch.length = log_uniform(&random, 0.03, 100);
        patch.angle = _i == KIND_CONE ? 0.02 + 1.4 * random_uniform(&random) : 0;
        patch.noise = log_uniform(&random, 1e-5, 1e-2) * cos(patch.angle) *
                      min_double(patch.length, 1 - cos(patch.sector / 4));
        const Scan scan = scan_patch(&patch, &random);
        double true_sse = 0;
        for (size_t i = 0; i < patch.count; i++)
            true_sse += errors[i] * errors[i];
        FitResult result = fit(patch.kind, &scan, 0);
        ck_assert_double_le(result.metrics.sse, true_sse * 1.0001);
        fit_result_free(&result);
    }
}
END_TEST

START_TEST(exact_points_give_the_exact_cone) {
    Random random = random_seeded(2, 0);
    const Scan scan = scan_patch(&(Patch){KIND_CONE, 30, 0.5, 2, 0.3, 0}, &random);
    FitResult result = fit(KIND_CONE, &scan, 0);
    const Cone *cone = &result.model.cone;
    ck_assert_double_eq_tol(cone->half_angle, 0.3, 1e-9);
    ck_assert_double_lt(vec3_distance(cone->direction, axis), 1e-9);
    ck_assert_double_lt(vec3_distance(cone->apex, vec3_add_scaled(origin, -1 / tan(0.3), axis)),
                        1e-8);
    fit_result_free(&result);
}
END_TEST

START_TEST(a_tenth_of_a_degree_gives_its_radius_at_any_scale) {
    const double radius = pow(10, 20 * _i), step = 0.1 * PI / 180 / 19;
    for (size_t i = 0; i < 20; i++)
        vec3_store(vec3_scale((Vec3){sin(step * (double)i), cos(step * (double)i), 0}, radius),
                   coordinates + 2 * i, 2);
    const Scan scan = {.count = 20, .dim = 2, .coordinates = coordinates};
    FitResult result = fit(KIND_CIRCLE, &scan, 0);
    const Circle *circle = &result.model.circle;
    ck_assert_double_eq_tol(circle->radius / radius, 1, 1e-8);
    ck_assert(circle->is_arc);
    ck_assert_double_lt(vec3_distance(circle->start, scan_point(&scan, 0)), 1e-12 * radius);
    ck_assert_double_lt(vec3_distance(circle->end, scan_point(&scan, 19)), 1e-12 * radius);
    fit_result_free(&result);
}
END_TEST

START_TEST(four_lobes_give_their_form_and_a_whole_circle) {
    for (size_t i = 0; i < 8; i++) {
        const double angle = (double)i * PI / 4, radius = i % 2 ? 9.75 : 10.25;
        vec3_store((Vec3){radius * cos(angle), radius * sin(angle), 0}, coordinates + 2 * i, 2);
    }
    FitResult result =
        fit(KIND_CIRCLE, &(Scan){.count = 8, .dim = 2, .coordinates = coordinates}, 0);
    ck_assert(!result.model.circle.is_arc);
    ck_assert_double_eq_tol(result.model.circle.radius, 10, 1e-12);
    ck_assert_double_eq_tol(result.metrics.form, 0.5, 1e-12);
    ck_assert_double_eq_tol(result.deviations.distances[0], 0.25, 1e-12);
    fit_result_free(&result);
}
END_TEST

START_TEST(a_weight_counts_like_copies_of_its_point) {
    Random random = random_seeded(3, 0);
    const Patch patch = usual_patch((Kind)_i, 40, 0.01);
    Scan scan = scan_patch(&patch, &random);
    displace(&scan, 0, 0.5);
    for (size_t i = 0; i < 40; i++)
        weights[i] = i == 0 ? 0 : i <= 10 ? 2 : 1;
    memcpy(coordinates + 3 * 40, coordinates + 3, 3 * 10 * sizeof *coordinates);
    FitResult copied =
        fit(patch.kind, &(Scan){.count = 49, .dim = 3, .coordinates = coordinates + 3}, 0);
    scan.weights = weights;
    FitResult weighted = fit(patch.kind, &scan, 0);
    for (size_t i = 1; i < 40; i++)
        ck_assert_double_eq_tol(weighted.deviations.distances[i],
                                copied.deviations.distances[i - 1], 1e-10);
    fit_result_free(&copied);
    fit_result_free(&weighted);
}
END_TEST

START_TEST(exactly_the_strays_are_set_aside) {
    Random random = random_seeded(4, (uint64_t)_i);
    const Patch patch = usual_patch((Kind)_i, 120, 1e-3);
    const Scan scan = scan_patch(&patch, &random);
    FitResult result = fit(patch.kind, &scan, 0.2);
    ck_assert_uint_eq(result.metrics.outliers, 0);
    fit_result_free(&result);
    for (size_t i = 0; i < 20; i++)
        displace(&scan, i, log_uniform(&random, 0.02, 50));
    result = fit(patch.kind, &scan, 0.2);
    for (size_t i = 0; i < patch.count; i++)
        ck_assert_int_eq(result.outliers[i], i < 20);
    ck_assert_double_lt(result.metrics.rmse, 1.2e-3);
    fit_result_free(&result);
}
END_TEST

START_TEST(the_share_and_the_tolerance_limit_the_outliers) {
    Random random = random_seeded(5, 0);
    const Patch patch = usual_patch(KIND_SPHERE, 100, 1e-4);
    const Scan scan = scan_patch(&patch, &random);
    for (size_t i = 0; i < 8; i++)
        displace(&scan, i, 0.01 * (double)(8 - i));
    FitOptions options = fit_options_default(KIND_SPHERE, METHOD_AUTO);
    options.outliers = 0.2;
    options.tolerance = 0.055;
    FitResult result = fit_with(&options, &scan, NULL);
    ck_assert_uint_eq(result.metrics.outliers, 3);
    ck_assert(result.metrics.tolerance_met);
    fit_result_free(&result);
    result = fit(KIND_SPHERE, &scan, 0.05);
    for (size_t i = 0; i < patch.count; i++)
        ck_assert_int_eq(result.outliers[i], i < 5);
    assert_warned(result, "outlier_limit");
}
END_TEST

START_TEST(degenerate_points_are_refused_with_the_cause) {
    Random random = random_seeded(6, 0);
    Scan scan = scan_patch(&(Patch){KIND_LINE, 50, 7, 3, 0, 0}, &random);
    for (Kind kind = KIND_CIRCLE; kind <= KIND_CONE; kind++)
        assert_refused(kind, &scan, "collinear");
    scan = scan_patch(&(Patch){KIND_LINE, 50, 7, 3, 0, 1e-5}, &random);
    assert_refused(KIND_CIRCLE, &scan, "collinear within their scatter");
    assert_refused(KIND_PLANE, &scan, "collinear within their scatter");
    for (int noisy = 0; noisy < 2; noisy++) {
        scan = scan_patch(&(Patch){KIND_PLANE, 50, 0, 1, 0, noisy * 1e-5}, &random);
        for (Kind kind = KIND_SPHERE; kind <= KIND_CONE; kind++)
            assert_refused(kind, &scan, "coplanar");
    }
    scan = scan_patch(&(Patch){KIND_CYLINDER, 50, 4, 3, 0, 0}, &random);
    assert_refused(KIND_CONE, &scan, "lie on a cylinder");
    scan.count = 4;
    assert_refused(KIND_CYLINDER, &scan, "at least 5 points");
    memcpy(coordinates + 12, coordinates, 12 * sizeof *coordinates);
    scan.count = 8;
    assert_refused(KIND_CYLINDER, &scan, "many fit them equally well");
    scan.dim = 2;
    assert_refused(KIND_SPHERE, &scan, "three coordinates");
}
END_TEST

START_TEST(a_barely_determined_shape_comes_with_a_warning) {
    Random random = random_seeded(7, 0);
    Scan scan = scan_patch(&(Patch){KIND_CIRCLE, 30, 0.2, 0, 0, 1e-3}, &random);
    assert_warned(fit(KIND_CIRCLE, &scan, 0), "poorly_determined");
    assert_warned(
        fit(KIND_LINE,
            &(Scan){.count = 4, .dim = 2, .coordinates = (double[]){0, 0, 1, 0, 1, 1, 0, 1}}, 0),
        "poorly_determined");
    scan = scan_patch(&(Patch){KIND_CYLINDER, 100, 6, 3, 0, 1e-3}, &random);
    assert_warned(fit(KIND_CONE, &scan, 0), "poorly_determined");
}
END_TEST

START_TEST(two_sections_of_four_points_give_the_probed_cylinder) {
    Random random = random_seeded(9, (uint64_t)_i);
    axis = random_direction(&random);
    for (size_t i = 0; i < 8; i++) {
        const double angle = (double)i * PI / 2,
                     radius = 10 + _i % 2 * 1e-3 * random_normal(&random);
        const Vec3 point = {radius * cos(angle), radius * sin(angle), i < 4 ? 0 : 5 + 4 * _i};
        vec3_store(posed(point), coordinates + 3 * i, 3);
    }
    FitResult result =
        fit(KIND_CYLINDER, &(Scan){.count = 8, .dim = 3, .coordinates = coordinates}, 0);
    ck_assert_double_eq_tol(result.model.cylinder.radius, 10, 0.002);
    assert_warned(result, "poorly_determined");
}
END_TEST

static void run_backwards(void *context, size_t count, ParallelTask task, void *argument) {
    ++*(int *)context;
    while (count > 0)
        task(argument, --count);
}

static StopReason always_cancel(void *context) {
    (void)context;
    return STOP_CANCEL;
}

START_TEST(the_order_of_tasks_changes_no_bit_and_a_cancel_stops) {
    Random random = random_seeded(8, 0);
    const Patch patch = usual_patch(KIND_CONE, MAX_POINTS, 1e-3);
    const Scan scan = scan_patch(&patch, &random);
    const FitOptions options = fit_options_default(KIND_CONE, METHOD_AUTO);
    int calls = 0;
    FitResult plain = fit_with(&options, &scan, NULL);
    FitResult shared =
        fit_with(&options, &scan, &(Observer){.context = &calls, .parallel_for = run_backwards});
    ck_assert_int_gt(calls, 0);
    ck_assert_mem_eq(plain.deviations.distances, shared.deviations.distances, sizeof errors);
    fit_result_free(&plain);
    fit_result_free(&shared);
    Error error;
    ck_assert_int_eq(
        fit_run(&(FitProblem){&options, &scan}, &(Observer){.stop = always_cancel}, &plain, &error),
        STATUS_CANCELLED);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_fit_is_worse_than_the_true_shape, KIND_LINE, KIND_CONE + 1);
    tcase_add_test(tests, exact_points_give_the_exact_cone);
    tcase_add_loop_test(tests, a_tenth_of_a_degree_gives_its_radius_at_any_scale, -2, 2);
    tcase_add_test(tests, four_lobes_give_their_form_and_a_whole_circle);
    tcase_add_loop_test(tests, a_weight_counts_like_copies_of_its_point, KIND_LINE, KIND_CONE + 1);
    tcase_add_loop_test(tests, exactly_the_strays_are_set_aside, KIND_LINE, KIND_CONE + 1);
    tcase_add_test(tests, the_share_and_the_tolerance_limit_the_outliers);
    tcase_add_test(tests, degenerate_points_are_refused_with_the_cause);
    tcase_add_test(tests, a_barely_determined_shape_comes_with_a_warning);
    tcase_add_loop_test(tests, two_sections_of_four_points_give_the_probed_cylinder, 0, 6);
    tcase_add_test(tests, the_order_of_tasks_changes_no_bit_and_a_cancel_stops);
}
