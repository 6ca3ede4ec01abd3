#include "base/kdtree.h"
#include "base/order.h"
#include "base/random.h"
#include "geometry/spline/surface_nearest.h"
#include "geometry/spline/surface_patches.h"
#include "support/runner.h"

enum { POINTS = 3000, CHECKED = 150, LATTICE = 120 };

START_TEST(neighbours_match_a_full_sort) {
    enum { COUNT = 700, K = 9 };
    const int dim = 2 + _i % 2;
    Random random = random_seeded(1, (uint64_t)_i);
    double coordinates[3 * COUNT], squared[COUNT];
    for (size_t i = 0; i < 3 * COUNT; i++) /* the later runs are full of duplicates */
        coordinates[i] = _i < 2 ? random_normal(&random) : (double)random_index(&random, 4);
    KdTree tree;
    ck_assert(kdtree_create(&tree, coordinates, COUNT, dim));
    for (int query = 0; query < 50; query++) {
        const Vec3 point = {random_normal(&random), random_normal(&random), 0};
        for (size_t i = 0; i < COUNT; i++)
            squared[i] =
                pow(vec3_distance(point, vec3_load(coordinates + i * (size_t)dim, dim)), 2);
        Neighbour found[K];
        ck_assert_uint_eq(kdtree_nearest(&tree, point, K, found), K);
        for (size_t k = 0; k < K; k++)
            ck_assert_double_eq_tol(found[k].squared_distance, squared[found[k].index], 1e-12);
        sort_doubles(squared, COUNT);
        for (size_t k = 0; k < K; k++)
            ck_assert_double_eq_tol(found[k].squared_distance, squared[k], 1e-12);
    }
    kdtree_free(&tree);
}
END_TEST

typedef enum { BUMPY, CRUMPLED, SCROLL, BALL, SHAPE_COUNT } Shape;

static Vec3 control_point(Shape shape, double u, double v, Random *random) {
    const Vec3 noise = {random_normal(random), random_normal(random), random_normal(random)};
    switch (shape) {
    case BUMPY:
        return (Vec3){u, v, 0.1 * noise.z};
    case CRUMPLED:
        return vec3_add_scaled((Vec3){u, v, 0}, 0.1, noise);
    case SCROLL: /* its layers nearly touch */
        return (Vec3){(1 + 0.02 * u) * cos(9 * u), (1 + 0.02 * u) * sin(9 * u), v};
    default:
        return (Vec3){sin(PI * v) * cos(2 * PI * u), sin(PI * v) * sin(2 * PI * u), cos(PI * v)};
    }
}

static Surface make_surface(Shape shape, const int degree[2], Random *random) {
    Surface surface;
    const size_t count[2] = {11, 7};
    ck_assert(surface_create(&surface, degree, count));
    for (int axis = 0; axis < 2; axis++)
        basis_uniform_knots(surface.knots[axis], count[axis], degree[axis], 0, 1);
    for (size_t i = 0; i < count[0]; i++)
        for (size_t j = 0; j < count[1]; j++)
            vec3_store(control_point(shape, (double)i / 10, (double)j / 6, random),
                       surface.control + 3 * (i * count[1] + j), 3);
    surface.closed[0] = shape == BALL;
    return surface;
}

START_TEST(no_lattice_point_is_nearer) {
    static const int DEGREES[][2] = {{3, 3}, {1, 2}, {9, 5}};
    Random random = random_seeded(2, (uint64_t)_i);
    Surface surface = make_surface((Shape)(_i % SHAPE_COUNT), DEGREES[_i / SHAPE_COUNT], &random);
    static double points[3 * POINTS], uv[2 * POINTS], distances[POINTS], offsets[3 * POINTS];
    static double made[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        const Vec3 away = {random_normal(&random), random_normal(&random), random_normal(&random)};
        const Vec3 on = surface_point(&surface, random_uniform(&random), random_uniform(&random));
        made[i] = pow(10, -4 * random_uniform(&random));
        vec3_store(vec3_add_scaled(on, made[i], vec3_unit(away)), points + 3 * i, 3);
    }
    const Scan scan = {.count = POINTS, .dim = 3, .coordinates = points};
    Error error;
    ck_assert_int_eq(surface_nearest_all(&surface, &scan, NULL, uv, distances, offsets, &error), 0);
    size_t wrong = 0;
    for (size_t i = 0; i < POINTS; i++) {
        const SurfaceJet jet = surface_jet(&surface, uv[2 * i], uv[2 * i + 1]);
        const Vec3 offset = vec3_sub(scan_point(&scan, i), jet.point);
        wrong += !(vec3_distance(offset, vec3_load(offsets + 3 * i, 3)) < 1e-11);
        wrong += !(fabs(vec3_norm(offset) - fabs(distances[i])) < 1e-11);
        wrong += fabs(distances[i]) > made[i] * (1 + 1e-9);
        if (_i == BUMPY)
            wrong += vec3_dot(offset, vec3_cross(jet.du, jet.dv)) * distances[i] < 0;
    }
    for (int a = 0; a <= LATTICE; a++)
        for (int b = 0; b <= LATTICE; b++) {
            const Vec3 on = surface_point(&surface, (double)a / LATTICE, (double)b / LATTICE);
            for (size_t i = 0; i < CHECKED; i++)
                wrong += vec3_distance(on, scan_point(&scan, i)) < fabs(distances[i]) * (1 - 1e-9);
        }
    ck_assert_uint_eq(wrong, 0);
    surface_free(&surface);
}
END_TEST

START_TEST(every_vector_width_gives_the_same_bits) {
    enum { COUNT = 100 };
    Random random = random_seeded(3, 0);
    Surface surface = make_surface(CRUMPLED, (int[]){3, 3}, &random);
    Patches patches;
    ck_assert(patches_create(&patches, &surface, (Vec3){0}));
    Vec3 points[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        points[i] = (Vec3){random_uniform(&random), random_uniform(&random), 0};
    Foot feet[LANES_AVX512 + 1][COUNT] = {0};
    for (LanesLevel level = LANES_PORTABLE; level <= lanes_level(); level++) {
        patches.level = level;
        ck_assert(patches_project(&patches, points, COUNT, (Effort){20, 1e-6}, feet[level]));
        for (size_t i = 0; i < COUNT; i++)
            ck_assert_mem_eq(feet[level][i].uv, feet[0][i].uv, sizeof feet[0][i].uv);
    }
    patches_free(&patches);
    surface_free(&surface);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, neighbours_match_a_full_sort, 0, 4);
    tcase_add_loop_test(tests, no_lattice_point_is_nearer, 0, 3 * SHAPE_COUNT);
    tcase_add_test(tests, every_vector_width_gives_the_same_bits);
}
