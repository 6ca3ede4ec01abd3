#include "cloud/coverage.h"
#include "cloud/ordering.h"
#include "random_spline.h"
#include "support/runner.h"

#include <stdlib.h>

enum { MOST = 6000 };

static Vec3 lobed(double s) {
    const double a = 2 * PI * s, radius = 1 + 0.3 * cos(5 * a);
    return (Vec3){radius * cos(a), radius * sin(a), 0};
}

static Vec3 spiral(double s) {
    return (Vec3){(0.2 + s) * cos(20 * s), (0.2 + s) * sin(20 * s), 0};
}

static Vec3 helix(double s) {
    return (Vec3){cos(25 * s), sin(25 * s), s};
}

static Vec3 almost_closed(double s) {
    return lobed(0.97 * s);
}

static Vec3 eight(double s) {
    return (Vec3){cos(2 * PI * s), sin(4 * PI * s) / 2, 0};
}

static Vec3 loop(double s) {
    const double t = 3.2 * s - 1.6;
    return (Vec3){t * t * t - t, 1.6 * t * t, 0};
}

typedef struct {
    Vec3 (*shape)(double);
    int dim;
    bool closed;
    size_t count;
    double noise;
    size_t longest_step; /* between successive points, in places of the true order */
} Case;

static const Case CASES[] = {
    {lobed, 2, true, 500, 0, 1},          {lobed, 2, true, 40, 0, 1},
    {spiral, 2, false, 700, 0, 1},        {helix, 3, false, 900, 0.002, 1},
    {almost_closed, 2, false, 400, 0, 1}, {eight, 2, true, 602, 0, 2},
    {loop, 2, false, 500, 0, 2},          {lobed, 2, true, MOST, 0.005, 40},

};

static double coordinates[3 * MOST];

START_TEST(shuffled_points_come_back_in_order) {
    const Case c = CASES[_i / 3];
    Random random = random_seeded(1, (uint64_t)_i);
    static uint32_t places[MOST], order[MOST];
    for (uint32_t i = 0; i < c.count; i++) {
        const size_t other = random_index(&random, i + 1);
        places[i] = places[other];
        places[other] = order[i] = i;
    }
    for (size_t i = 0; i < c.count; i++)
        vec3_store(vec3_add_scaled(c.shape(places[i] / (double)c.count), c.noise,
                                   random_vector(&random, c.dim)),
                   coordinates + i * (size_t)c.dim, c.dim);
    const Scan scan = {.count = c.count, .dim = c.dim, .coordinates = coordinates};
    Error error;
    ck_assert_int_eq(ordering_find(&scan, c.closed, NULL, order, c.count, &error), STATUS_OK);
    bool seen[MOST] = {0};
    size_t longest = 0, different = 0;
    for (size_t i = 0; i < c.count; i++) {
        different += !seen[order[i]];
        seen[order[i]] = true;
        const size_t step = (size_t)labs((long)places[order[i]] - places[order[(i + 1) % c.count]]);
        if (c.closed || i + 1 < c.count)
            longest = max_size(longest, c.closed ? min_size(step, c.count - step) : step);
    }
    ck_assert_uint_eq(different, c.count);
    ck_assert_uint_le(longest, c.longest_step);
}
END_TEST

START_TEST(a_sheet_covers_an_area_and_a_spiral_does_not) {
    Random random = random_seeded(2, 0);
    for (size_t i = 0; i < MOST; i++) {
        const double u = random_uniform(&random), v = random_uniform(&random);
        vec3_store(_i ? (Vec3){u, v, u * v} : spiral(u), coordinates + 3 * i, 3);
    }
    bool fills_area;
    ck_assert(coverage_is_area(&(Scan){.count = MOST, .dim = 3, .coordinates = coordinates},
                               &fills_area));
    ck_assert_int_eq(fills_area, _i);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, shuffled_points_come_back_in_order, 0,
                        3 * (int)(sizeof CASES / sizeof *CASES));
    tcase_add_loop_test(tests, a_sheet_covers_an_area_and_a_spiral_does_not, 0, 2);
}
