#include "base/random.h"
#include "geometry/mesh/triangle_tree.h"
#include "support/runner.h"

static Vec3 random_vector(Random *random, double size) {
    return vec3_scale((Vec3){random_normal(random), random_normal(random), random_normal(random)},
                      size);
}

/* Small and large triangles, segments and points, far from the origin. */
static Mesh random_soup(Random *random, size_t count, Vec3 centre) {
    Mesh mesh;
    ck_assert(mesh_create(&mesh, 3 * count, count));
    for (uint32_t i = 0; i < count; i++) {
        const Vec3 at = vec3_add(centre, random_vector(random, 1));
        for (uint32_t k = 0; k < 3; k++) {
            mesh.vertices[3 * i + k] = vec3_add(at, random_vector(random, i % 7 ? 0.05 : 1));
            mesh.triangles[i][k] = 3 * i + (i % 11 == 5 ? 0 : i % 5 == 3 && k == 2 ? 1 : k);
        }
    }
    return mesh;
}

/* Q is the nearest point of a convex set to P if no corner C has (C - Q) . (P - Q) > 0. */
START_TEST(the_nearest_point_of_a_triangle_is_optimal) {
    Random random = random_seeded(1, 0);
    Mesh mesh = random_soup(&random, 2000, (Vec3){0});
    for (uint32_t i = 0; i < mesh.triangle_count; i++) {
        const Vec3 point = vec3_add(mesh_corner(&mesh, i, 0), random_vector(&random, 0.05));
        const TriangleHit hit = triangle_nearest(&mesh, i, point);
        const Vec3 offset = vec3_sub(point, hit.point);
        Vec3 mixed = {0};
        for (int k = 0; k < 3; k++) {
            const Vec3 corner = mesh_corner(&mesh, i, k);
            ck_assert(hit.weights[k] >= 0 && vec3_dot(vec3_sub(corner, hit.point), offset) < 1e-13);
            mixed = vec3_add_scaled(mixed, hit.weights[k], corner);
        }
        ck_assert(vec3_distance(mixed, hit.point) < 1e-12);
        ck_assert(fabs(hit.squared_distance - vec3_dot(offset, offset)) < 1e-14);
    }
    mesh_free(&mesh);
}
END_TEST

static void mark(void *context, uint32_t triangle) {
    ((bool *)context)[triangle] = true;
}

START_TEST(the_tree_agrees_with_trying_every_triangle) {
    enum { MOST = 700 };
    const size_t count = (size_t[]){1, 2, 5, 9, 33, MOST}[_i];
    const Vec3 centre = {1e6, -3e5, 20};
    Random random = random_seeded(2, (uint64_t)_i);
    Mesh mesh = random_soup(&random, count, centre);
    TriangleTree tree;
    ck_assert(triangle_tree_create(&tree, &mesh));
    for (uint32_t n = 0; n < 200; n++) {
        const Vec3 point = vec3_add(centre, random_vector(&random, n % 10 ? 1 : 1e4));
        const Vec3 reach = {0.3, 0.3, 0.3};
        bool met[MOST] = {0};
        triangle_tree_in_box(&tree, vec3_sub(point, reach), vec3_add(point, reach), mark, met);
        double least = INFINITY;
        for (uint32_t i = 0; i < count; i++) {
            const double squared = triangle_nearest(&mesh, i, point).squared_distance;
            least = min_double(least, squared);
            ck_assert(met[i] || squared > 0.3 * 0.3);
        }
        const double near = triangle_tree_near(&tree, point, 1.1, NO_TRIANGLE).squared_distance;
        ck_assert_double_le(
            near,
            1.2101 * triangle_tree_nearest(&tree, point, INFINITY, NO_TRIANGLE).squared_distance +
                1e-20);
        const uint32_t hint = n % 2 ? NO_TRIANGLE : (uint32_t)random_index(&random, count);
        ck_assert_double_eq_tol(
            triangle_tree_nearest(&tree, point, INFINITY, hint).squared_distance, least,
            1e-14 * least);
        ck_assert_uint_eq(triangle_tree_nearest(&tree, point, 0.99 * sqrt(least), hint).triangle,
                          NO_TRIANGLE);
    }
    triangle_tree_free(&tree);
    mesh_free(&mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_nearest_point_of_a_triangle_is_optimal);
    tcase_add_loop_test(tests, the_tree_agrees_with_trying_every_triangle, 0, 6);
}
