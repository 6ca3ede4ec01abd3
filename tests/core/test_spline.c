#include "geometry/measure.h"
#include "geometry/spline/surface.h"
#include "random_spline.h"
#include "support/runner.h"

#include <string.h>

static void assert_near(Vec3 a, Vec3 b, double tolerance) {
    ck_assert_double_le(vec3_distance(a, b), tolerance * (1 + vec3_norm(b)));
}

/* Cox and de Boor's recursion, as it is defined. */
static double basis_by_definition(const double *knots, size_t i, int degree, double t) {
    if (degree == 0)
        return knots[i] <= t && t < knots[i + 1];
    const size_t last = i + (size_t)degree;
    double value = 0;
    if (knots[last] > knots[i])
        value += (t - knots[i]) / (knots[last] - knots[i]) *
                 basis_by_definition(knots, i, degree - 1, t);
    if (knots[last + 1] > knots[i + 1])
        value += (knots[last + 1] - t) / (knots[last + 1] - knots[i + 1]) *
                 basis_by_definition(knots, i + 1, degree - 1, t);
    return value;
}

START_TEST(basis_functions_match_their_definition_and_sum_to_one) {
    Random random = random_seeded(1, (uint64_t)_i);
    Curve curve = random_curve(&random, _i, 1);
    for (int trial = 0; trial < 40; trial++) {
        const double t = trial < 7 ? curve.knots[_i + trial] : 2 + 3 * random_uniform(&random);
        const size_t span = basis_span(curve.knots, curve.count, _i, t);
        double values[SPLINE_MAX_ORDER], sum = 0;
        basis_values(curve.knots, _i, span, t, values);
        for (int j = 0; j <= _i; j++) {
            const double expected =
                basis_by_definition(curve.knots, span - (size_t)(_i - j), _i, t);
            ck_assert_double_eq_tol(values[j], expected, 1e-14);
            sum += values[j];
        }
        ck_assert_double_eq_tol(sum, 1, 1e-14);
    }
    curve_free(&curve);
}
END_TEST

START_TEST(a_parameter_off_the_domain_gets_the_nearest_span_with_a_width) {
    const double knots[] = {0, 0, 0, 0, 1, 1, 2, 2, 2, 2};
    const double parameters[] = {-1, 0, 0.5, 1, 2, 3};
    const size_t spans[] = {3, 3, 3, 5, 5, 5};
    for (size_t i = 0; i < 6; i++)
        ck_assert_uint_eq(basis_span(knots, 7, 2, parameters[i]), spans[i]);
}
END_TEST

START_TEST(a_curves_derivatives_match_finite_differences) {
    Random random = random_seeded(2, (uint64_t)_i);
    Curve curve = random_curve(&random, _i, 1 + _i % 3);
    for (size_t span = (size_t)_i; span < curve.count; span++) {
        const double width = curve.knots[span + 1] - curve.knots[span];
        if (width == 0)
            continue;
        const double t = curve.knots[span] + 0.3 * width, h = 1e-5 * width;
        Vec3 here[SPLINE_MAX_ORDER], ahead[SPLINE_MAX_ORDER], behind[SPLINE_MAX_ORDER];
        curve_derivatives(&curve, t, SPLINE_MAX_DEGREE, here);
        curve_derivatives(&curve, t + h, SPLINE_MAX_DEGREE, ahead);
        curve_derivatives(&curve, t - h, SPLINE_MAX_DEGREE, behind);
        assert_near(here[0], curve_point(&curve, t), 1e-13);
        for (int k = 1; k <= SPLINE_MAX_DEGREE; k++)
            assert_near(vec3_scale(vec3_sub(ahead[k - 1], behind[k - 1]), 0.5 / h), here[k], 1e-6);
    }
    curve_free(&curve);
}
END_TEST

START_TEST(a_spans_bezier_and_power_forms_are_the_curve) {
    Random random = random_seeded(3, (uint64_t)_i);
    Curve curve = random_curve(&random, _i, 3);
    for (size_t span = (size_t)_i; span < curve.count; span++) {
        const double width = curve.knots[span + 1] - curve.knots[span], s = random_uniform(&random);
        if (width == 0)
            continue;
        Vec3 bezier[SPLINE_MAX_ORDER], powers[SPLINE_MAX_ORDER];
        curve_span_bezier(&curve, span, bezier);
        curve_span_polynomial(&curve, span, powers);
        for (int level = _i; level > 0; level--) { /* de Casteljau's and Horner's schemes */
            for (int j = 0; j < level; j++)
                bezier[j] = vec3_add_scaled(bezier[j], s, vec3_sub(bezier[j + 1], bezier[j]));
            powers[level - 1] = vec3_add_scaled(powers[level - 1], s, powers[level]);
        }
        const Vec3 expected = curve_point(&curve, curve.knots[span] + s * width);
        assert_near(bezier[0], expected, 1e-13);
        assert_near(powers[0], expected, 1e-10);
    }
    curve_free(&curve);
}
END_TEST

static void assert_same_shape(const Curve *a, const Curve *b) {
    for (int i = 0; i <= 100; i++) {
        const double t = curve_start(a) + (curve_end(a) - curve_start(a)) * i / 100;
        assert_near(curve_point(a, t), curve_point(b, t), 1e-12);
    }
}

START_TEST(clamping_keeps_the_shape) {
    const int degree = 1 + _i % SPLINE_MAX_DEGREE;
    const size_t spans = _i < SPLINE_MAX_DEGREE ? 1 : 6;
    Random random = random_seeded(5, (uint64_t)_i);
    Curve curve, clamped;
    ck_assert(curve_create(&curve, degree, 2, (size_t)degree + spans));
    for (size_t i = 0; i < curve.count + (size_t)degree; i++)
        curve.knots[i + 1] = curve.knots[i] + 0.1 + random_uniform(&random);
    for (size_t i = 0; i < 2 * curve.count; i++)
        curve.control[i] = random_normal(&random);
    ck_assert(curve_copy(&clamped, &curve));
    curve_clamp(&clamped);
    for (size_t k = 0; k <= (size_t)degree; k++) {
        ck_assert_double_eq(clamped.knots[k], curve_start(&curve));
        ck_assert_double_eq(clamped.knots[curve.count + k], curve_end(&curve));
    }
    assert_same_shape(&curve, &clamped);
    curve_free(&curve);
    curve_free(&clamped);
}
END_TEST

START_TEST(lengths_match_closed_forms) {
    const Curve polygon = {
        1, 3, 3, (double[]){0, 0, 1, 9, 9}, (double[]){0, 0, 0, 3, 4, 0, 3, 9, 12}, false};
    const Curve parabola = {
        2, 2, 3, (double[]){0, 0, 0, 1, 1, 1}, (double[]){0, 0, 0.5, 0, 1, 1}, false};
    /* (t^2, t^3) on [-1, 1], through its cusp */
    const Curve cusp = {3,
                        2,
                        4,
                        (double[]){-1, -1, -1, -1, 1, 1, 1, 1},
                        (double[]){1, -1, -1.0 / 3, 1, -1.0 / 3, -1, 1, 1},
                        false};
    ck_assert_double_eq_tol(curve_length(&polygon), 18, 1e-12);
    ck_assert_double_eq_tol(curve_length(&parabola), sqrt(5) / 2 + asinh(2) / 4, 1e-9);
    ck_assert_double_eq_tol(curve_length(&cusp), 2 * (pow(13, 1.5) - 8) / 27, 1e-8);
}
END_TEST

/* The product of two functions is a surface whose derivatives are products of theirs. */
START_TEST(a_surfaces_jet_is_the_product_of_its_factors) {
    Random random = random_seeded(6, (uint64_t)_i);
    Curve f = random_curve(&random, _i, 3), g = random_curve(&random, 10 - _i, 1);
    Surface surface;
    ck_assert(surface_create(&surface, (int[]){f.degree, g.degree}, (size_t[]){f.count, g.count}));
    memcpy(surface.knots[0], f.knots, (f.count + (size_t)f.degree + 1) * sizeof(double));
    memcpy(surface.knots[1], g.knots, (g.count + (size_t)g.degree + 1) * sizeof(double));
    for (size_t i = 0; i < f.count * g.count; i++)
        vec3_store(vec3_scale(curve_control(&f, i / g.count), g.control[i % g.count]),
                   surface.control + 3 * i, 3);
    for (int trial = 0; trial < 20; trial++) {
        const double u = trial == 0 ? 5 : 2 + 3 * random_uniform(&random);
        const double v = trial == 0 ? 2 : 2 + 3 * random_uniform(&random);
        Vec3 a[3], b[3];
        curve_derivatives(&f, u, 2, a);
        curve_derivatives(&g, v, 2, b);
        const SurfaceJet jet = surface_jet(&surface, u, v);
        assert_near(surface_point(&surface, u, v), vec3_scale(a[0], b[0].x), 1e-12);
        assert_near(jet.point, vec3_scale(a[0], b[0].x), 1e-12);
        assert_near(jet.du, vec3_scale(a[1], b[0].x), 1e-10);
        assert_near(jet.dv, vec3_scale(a[0], b[1].x), 1e-10);
        assert_near(jet.duu, vec3_scale(a[2], b[0].x), 1e-10);
        assert_near(jet.duv, vec3_scale(a[1], b[1].x), 1e-10);
        assert_near(jet.dvv, vec3_scale(a[0], b[2].x), 1e-10);
    }
    surface_free(&surface);
    curve_free(&f);
    curve_free(&g);
}
END_TEST

START_TEST(metrics_are_unweighted_and_leave_outliers_out) {
    const Model model = {.type = MODEL_FUNCTION,
                         .dim = 2,
                         .curve = {1, 1, 2, (double[]){0, 0, 4, 4}, (double[]){0, 8}, false}};
    const Scan scan = {.count = 4,
                       .dim = 2,
                       .coordinates = (double[]){4, 5, 1, 6, 2, 50, 0, 0},
                       .weights = (double[]){9, 1, 1, 0}};
    const bool outliers[] = {false, false, true, false};
    Deviations deviations;
    Error error;
    ck_assert_int_eq(deviations_measure(&model, &scan, NULL, &deviations, &error), STATUS_OK);
    for (size_t i = 0; i < scan.count; i++)
        ck_assert_double_eq_tol(deviations.distances[i], ((double[]){-3, 4, 46, 0})[i], 1e-13);
    const Metrics metrics = metrics_summarise(&model, &deviations, outliers, 4.001);
    ck_assert_double_eq_tol(metrics.sse, 25, 1e-12);
    ck_assert_double_eq_tol(metrics.rmse, sqrt(25.0 / 3), 1e-12);
    ck_assert_double_eq_tol(metrics.max_deviation, 4, 1e-12);
    ck_assert(metrics.tolerance_met);
    ck_assert(!metrics_summarise(&model, &deviations, outliers, 3.999).tolerance_met);
    deviations_free(&deviations);
}
END_TEST

void add_tests(TCase *tests) {
    const int past = SPLINE_MAX_DEGREE + 1;
    tcase_add_loop_test(tests, basis_functions_match_their_definition_and_sum_to_one, 1, past);
    tcase_add_test(tests, a_parameter_off_the_domain_gets_the_nearest_span_with_a_width);
    tcase_add_loop_test(tests, a_curves_derivatives_match_finite_differences, 1, past);
    tcase_add_loop_test(tests, a_spans_bezier_and_power_forms_are_the_curve, 1, past);
    tcase_add_loop_test(tests, clamping_keeps_the_shape, 0, 2 * SPLINE_MAX_DEGREE);
    tcase_add_test(tests, lengths_match_closed_forms);
    tcase_add_loop_test(tests, a_surfaces_jet_is_the_product_of_its_factors, 1, past);
    tcase_add_test(tests, metrics_are_unweighted_and_leave_outliers_out);
}
