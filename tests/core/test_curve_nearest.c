#include "geometry/spline/curve_nearest.h"
#include "random_spline.h"
#include "support/runner.h"

enum { POINTS = 300, STEPS = 3000 };

typedef enum { TANGLED, CUSPED, FAR_OFF, TINY, SHAPE_COUNT } Shape;

static double step_parameter(const Curve *curve, double step) {
    return curve_start(curve) +
           (curve_end(curve) - curve_start(curve)) * clamp(step, 0, STEPS) / STEPS;
}

/* The least distance over a dense polygon's vertices, each local minimum narrowed by thirds. */
static double search_distance(const Curve *curve, const Vec3 *vertices, Vec3 point) {
    double distances[STEPS + 1], least = INFINITY;
    for (int i = 0; i <= STEPS; i++) {
        distances[i] = vec3_distance(vertices[i], point);
        least = min_double(least, distances[i]);
    }
    for (int i = 0; i <= STEPS; i++) {
        const int before = i > 0 ? i - 1 : i, after = i < STEPS ? i + 1 : i;
        if (distances[i] > distances[before] || distances[i] > distances[after] ||
            distances[i] > least + vec3_distance(vertices[before], vertices[after]))
            continue;
        double low = step_parameter(curve, before), high = step_parameter(curve, after);
        for (int round = 0; round < 30; round++) {
            const double a = (2 * low + high) / 3, b = (low + 2 * high) / 3;
            const double at_a = vec3_distance(curve_point(curve, a), point),
                         at_b = vec3_distance(curve_point(curve, b), point);
            least = min_double(least, min_double(at_a, at_b));
            low = at_a < at_b ? low : a;
            high = at_a < at_b ? b : high;
        }
    }
    return least;
}

START_TEST(no_search_finds_a_nearer_point) {
    const int degree = 1 + _i % SPLINE_MAX_DEGREE, dim = 2 + _i % 5 / 3;
    const Shape shape = (Shape)(_i / SPLINE_MAX_DEGREE);
    const double scale = shape == TINY ? 1e-12 : 1, offset = shape == FAR_OFF ? 1e7 : 0;
    Random random = random_seeded(1, (uint64_t)_i);
    Curve curve = random_curve(&random, degree, dim);
    for (size_t i = 0; i < curve.count * (size_t)dim; i++)
        curve.control[i] = offset + scale * curve.control[i];
    for (size_t i = 4; shape == CUSPED && i < 3 + (size_t)degree; i++) /* a halt */
        vec3_store(curve_control(&curve, 3), curve.control + i * (size_t)dim, dim);
    static Vec3 vertices[STEPS + 1];
    for (int i = 0; i <= STEPS; i++)
        vertices[i] = curve_point(&curve, step_parameter(&curve, i));
    double coordinates[3 * POINTS], parameters[POINTS], distances[POINTS];
    for (size_t i = 0; i < POINTS; i++) { /* in order and close by, then anywhere */
        const bool close = i < POINTS / 2;
        const Vec3 base = vertices[close ? 2 * i * STEPS / POINTS : random_index(&random, STEPS)];
        const double spread = close ? 0.01 : pow(10, 4 * random_uniform(&random) - 3);
        vec3_store(vec3_add_scaled(base, scale * spread, random_vector(&random, dim)),
                   coordinates + i * (size_t)dim, dim);
    }
    const Scan scan = {.count = POINTS, .dim = dim, .coordinates = coordinates};
    Error error;
    ck_assert_int_eq(curve_nearest_all(&curve, &scan, NULL, parameters, distances, &error),
                     STATUS_OK);
    for (size_t i = 0; i < POINTS; i++) {
        const Vec3 point = scan_point(&scan, i);
        const double found = fabs(distances[i]);
        const double slack = 1e-6 * found + 1e-9 * scale + 1e-14 * offset;
        ck_assert_double_eq_tol(vec3_distance(curve_point(&curve, parameters[i]), point), found,
                                slack);
        ck_assert_double_le(found, search_distance(&curve, vertices, point) + slack);
    }
    curve_free(&curve);
}
END_TEST

START_TEST(distances_from_a_parabola_are_positive_on_the_left) {
    /* y = x^2 from x = -2 to 2. Above its centre of curvature, the vertex is not the nearest. */
    const Curve parabola = {
        2, 2, 3, (double[]){-2, -2, -2, 2, 2, 2}, (double[]){-2, 4, 0, -4, 2, 4}, false};
    const Scan scan = {
        .count = 5, .dim = 2, .coordinates = (double[]){0, 0.25, 0, -1, 0, 1.5, 3, 0, 5, 8}};
    const double feet[] = {0, 0, 1, 1, 2}, expected[] = {0.25, -1, sqrt(1.25), -sqrt(5), -5};
    double parameters[5], distances[5];
    Error error;
    ck_assert_int_eq(curve_nearest_all(&parabola, &scan, NULL, parameters, distances, &error),
                     STATUS_OK);
    for (size_t i = 0; i < scan.count; i++) {
        ck_assert_double_eq_tol(fabs(parameters[i]), feet[i], 1e-4);
        ck_assert_double_eq_tol(distances[i], expected[i], 1e-8);
    }
}
END_TEST

START_TEST(a_functions_residuals_hold_for_x_in_any_order) {
    Random random = random_seeded(2, (uint64_t)_i);
    Curve function = random_curve(&random, _i, 1);
    double coordinates[2 * POINTS], parameters[POINTS], residuals[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        const double x = i <= 100 ? 2 + 3 * (double)i / 100 : 2 + 3 * random_uniform(&random);
        vec3_store((Vec3){x, curve_point(&function, x).x + sin((double)i), 0}, coordinates + 2 * i,
                   2);
    }
    function_residuals(&function, &(Scan){.count = POINTS, .dim = 2, .coordinates = coordinates},
                       parameters, residuals);
    for (size_t i = 0; i < POINTS; i++) {
        ck_assert_double_eq(parameters[i], coordinates[2 * i]);
        ck_assert_double_eq_tol(residuals[i], sin((double)i), 1e-10);
    }
    curve_free(&function);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_search_finds_a_nearer_point, 0, SHAPE_COUNT * SPLINE_MAX_DEGREE);
    tcase_add_test(tests, distances_from_a_parabola_are_positive_on_the_left);
    tcase_add_loop_test(tests, a_functions_residuals_hold_for_x_in_any_order, 1, SPLINE_MAX_ORDER);
}
