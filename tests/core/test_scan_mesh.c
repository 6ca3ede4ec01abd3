#include <string.h>

#include "cloud/meshing/delaunay.h"
#include "fit/solid/mesh/mesher.h"
#include "scanned_shapes.h"
#include "support/runner.h"

static const Vec3 ORIGIN = {0}, BRICK = {1, 0.7, 0.4};

/* Checks what every mesh promises. */
static ScanMesh mesh_of(const Scan *scan, double tolerance) {
    ScanMesh mesh;
    Error error;
    ck_assert_int_eq(scan_mesh_create(&mesh, scan, tolerance, NULL, 1, &error), STATUS_OK);
    size_t broken = 0;
    for (uint32_t edge = 0; edge < 3 * mesh.mesh.triangle_count; edge++) {
        const uint32_t twin = mesh.twins[edge];
        broken += twin == MESH_NONE
                      ? mesh.closed
                      : mesh.twins[twin] != edge ||
                            half_edge_start(&mesh.mesh, twin) != half_edge_end(&mesh.mesh, edge);
    }
    ck_assert_uint_eq(broken, 0);
    ck_assert_uint_eq(mesh.first_point[mesh.mesh.triangle_count] + mesh.stray_count, scan->count);
    return mesh;
}

/* Of a closed mesh: 2 for each shell, less 2 for each handle. */
static long euler_number(const ScanMesh *mesh) {
    return (long)mesh->mesh.vertex_count - (long)mesh->mesh.triangle_count / 2;
}

static void finish(Scan *scan, ScanMesh *mesh) {
    scan_mesh_free(mesh);
    scan_free(scan);
}

START_TEST(no_point_lies_within_a_delaunay_sphere) {
    enum { COUNT = 300 };
    Random random = random_seeded(1, 0);
    Vec3 points[COUNT];
    for (int i = 0; i < COUNT; i++) /* the second time on a lattice, where spheres tie */
        points[i] = _i == 0 ? lumpy_ring_point(7 * random_uniform(&random), i)
                            : (Vec3){i % 7, floor(i / 7.0) - 6 * floor(i / 42.0), floor(i / 42.0)};
    Delaunay delaunay;
    Error error;
    ck_assert_int_eq(delaunay_create(&delaunay, points, COUNT, NULL, &error), STATUS_OK);
    ck_assert_uint_gt(delaunay.cell_count, 3 * (size_t)COUNT);
    double deepest = 0;
    for (size_t cell = 0; cell < delaunay.cell_count; cell++) {
        const Vec3 centre = delaunay_centre(&delaunay, cell);
        const double radius =
            vec3_distance(centre, delaunay.points[delaunay.cells[cell].corners[0]]);
        for (int i = 0; i < COUNT; i++)
            deepest = fmax(deepest, 1 - vec3_distance(centre, delaunay.points[i]) / radius);
    }
    ck_assert_double_lt(deepest, 1e-6);
    delaunay_free(&delaunay);
}
END_TEST

START_TEST(a_noisy_box_is_closed_and_its_noise_is_measured) {
    Random random = random_seeded(2, (uint64_t)_i);
    Scan scan = scan_with_room(15000, 0);
    scan_add_box(&scan, &random, (Vec3){100, -20, 3}, BRICK, 15000, 5e-4);
    ScanMesh mesh = mesh_of(&scan, 4e-3);
    ck_assert(mesh.closed && !mesh.from_triangles);
    ck_assert_int_eq(euler_number(&mesh), 2);
    ck_assert_uint_eq(mesh.hole_count + mesh.stray_count, 0);
    ck_assert_double_eq_tol(mesh.volume, 0.28, 0.001);
    ck_assert_double_eq_tol(mesh.noise, 5e-4, 1e-4);
    finish(&scan, &mesh);
}
END_TEST

START_TEST(dust_is_left_out_and_an_unmeasured_place_is_closed) {
    Random random = random_seeded(3, 0);
    Scan whole = scan_with_room(20000, 0), scan = scan_with_room(20200, 0);
    scan_add_box(&whole, &random, ORIGIN, BRICK, 20000, 2e-4);
    for (size_t i = 0; i < whole.count; i++)
        if (vec3_distance(scan_point(&whole, i), (Vec3){0, 0, -0.2}) > 0.2)
            scan_add(&scan, scan_point(&whole, i));
    for (int i = 0; i < 100; i++)
        scan_add_ball(&scan, &random, ORIGIN, 0.8 + 0.005 * i, 1, 0);
    scan_add_ball(&scan, &random, (Vec3){0, 0, 0.6}, 0.015, 40, 0);
    ScanMesh mesh = mesh_of(&scan, 2e-3);
    ck_assert_int_eq(euler_number(&mesh), 2);
    ck_assert_uint_eq(mesh.stray_count, 140);
    ck_assert_uint_eq(mesh.hole_count, 1);
    /* Within 2.5 spacings of a point, the surface counts as measured. */
    ck_assert_double_gt(mesh.invented_area, PI * pow(0.2 - 2.5 * mesh.spacing, 2));
    ck_assert_double_lt(mesh.invented_area, PI * 0.2 * 0.2);
    ck_assert_double_eq_tol(mesh.volume, 0.28, 0.001);
    scan_free(&whole);
    finish(&scan, &mesh);
}
END_TEST

START_TEST(objects_and_cavities_are_shells_of_their_own) {
    Random random = random_seeded(4, 0);
    Scan scan = scan_with_room(14000, 0);
    scan_add_ball(&scan, &random, ORIGIN, 1, 9000, 0);
    scan_add_ball(&scan, &random, (Vec3){0.2, 0, 0}, 0.5, 2500, 0);
    scan_add_ball(&scan, &random, (Vec3){0, 2, 0}, 0.5, 2500, 0);
    ScanMesh mesh = mesh_of(&scan, 0);
    ck_assert_uint_eq(mesh.shell_count, 3);
    const uint32_t outer = mesh.shell_of[mesh.triangle_of[0]];
    ck_assert_uint_eq(mesh.shells[mesh.shell_of[mesh.triangle_of[9000]]].cavity_of, outer);
    ck_assert_uint_eq(mesh.shells[mesh.shell_of[mesh.triangle_of[13999]]].cavity_of, MESH_NONE);
    ck_assert_double_eq_tol(mesh.volume, 4 * PI / 3, 0.02);
    finish(&scan, &mesh);
}
END_TEST

START_TEST(a_scan_from_one_side_stays_open_and_faces_one_way) {
    Random random = random_seeded(5, 0);
    Scan scan = scan_with_room(8000, 0);
    for (int i = 0; i < 8000; i++) {
        const double u = 2 * PI * random_uniform(&random);
        scan_add(&scan, lumpy_ring_point(u, 0.5 + 2.1 * random_uniform(&random)));
    }
    ScanMesh mesh = mesh_of(&scan, 4e-3);
    ck_assert(!mesh.closed);
    ck_assert_uint_eq(mesh.shell_count, 1);
    ck_assert_uint_eq(mesh.stray_count, 0);
    double upwards = 0;
    for (size_t t = 0; t < mesh.mesh.triangle_count; t++)
        upwards += mesh.normals[t].z > 0 ? mesh.areas[t] : 0;
    ck_assert_double_gt(upwards, 0.98 * mesh.area);
    finish(&scan, &mesh);
}
END_TEST

START_TEST(a_sparser_curved_half_is_not_dust) {
    Random random = random_seeded(6, 0);
    Scan whole = scan_with_room(40000, 0), scan = scan_with_room(40000, 0);
    scan_add_ball(&whole, &random, ORIGIN, 1, 40000, 0);
    for (size_t i = 0; i < whole.count; i++)
        if (scan_point(&whole, i).z > 0 || i % 36 == 0)
            scan_add(&scan, scan_point(&whole, i));
    ScanMesh mesh = mesh_of(&scan, 2e-3);
    ck_assert(mesh.closed);
    ck_assert_uint_lt(mesh.stray_count, 10);
    ck_assert_double_eq_tol(mesh.volume, 4 * PI / 3, 0.04);
    scan_free(&whole);
    finish(&scan, &mesh);
}
END_TEST

static void add_triangle(Scan *scan, uint32_t a, uint32_t b, uint32_t c) {
    memcpy(scan->triangles[scan->triangle_count++], (uint32_t[]){a, b, c}, sizeof(uint32_t[3]));
}

/* Some triangles turned over, doubled or missing; a fin on one edge, and a loose crumb. */
START_TEST(a_dirty_mesh_is_repaired) {
    Random random = random_seeded(7, (uint64_t)_i);
    Scan scan = lumpy_ring_mesh(60, 24);
    ScanMesh clean = mesh_of(&scan, 0);
    const uint32_t points = (uint32_t)scan.count;
    const size_t triangles = scan.triangle_count;
    scan_add(&scan, vec3_scale(scan_point(&scan, 0), 1.05));
    add_triangle(&scan, 0, 1, points);
    scan_add_ball(&scan, &random, (Vec3){0, 0, 2}, 0.02, 3, 0);
    add_triangle(&scan, points + 1, points + 2, points + 3);
    for (size_t t = 100; t < triangles; t++) {
        uint32_t *corners = scan.triangles[t];
        const double fate = random_uniform(&random);
        if (fate < 0.05)
            add_triangle(&scan, corners[1], corners[0], corners[2]);
        else if (fate < 0.06)
            memcpy(corners, scan.triangles[50], sizeof(uint32_t[3]));
        else if (fate < 0.6)
            memcpy(corners, (uint32_t[]){corners[0], corners[2], corners[1]}, sizeof(uint32_t[3]));
    }
    ScanMesh mesh = mesh_of(&scan, 0);
    ck_assert(mesh.closed && mesh.from_triangles);
    ck_assert_int_eq(euler_number(&mesh), 0);
    ck_assert_uint_gt(mesh.hole_count, 10);
    ck_assert_double_eq_tol(mesh.volume, clean.volume, 1e-3);
    scan_mesh_free(&clean);
    finish(&scan, &mesh);
}
END_TEST

START_TEST(points_that_are_no_surface_are_refused) {
    Random random = random_seeded(8, 0);
    Scan scan = scan_with_room(2000, 0);
    for (int i = 0; i < 2000; i++) /* a filled volume, a line, one place */
        scan_add_ball(&scan, &random, (Vec3){_i == 1 ? i : 0, 0, 0}, 0, 1, _i == 0);
    ScanMesh mesh;
    Error error;
    ck_assert_int_eq(scan_mesh_create(&mesh, &scan, 0, NULL, 1, &error), STATUS_INVALID);
    ck_assert_ptr_nonnull(strstr(error.message, "do not lie on a surface"));
    finish(&scan, &mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_point_lies_within_a_delaunay_sphere, 0, 2);
    tcase_add_loop_test(tests, a_noisy_box_is_closed_and_its_noise_is_measured, 0, 3);
    tcase_add_test(tests, dust_is_left_out_and_an_unmeasured_place_is_closed);
    tcase_add_test(tests, objects_and_cavities_are_shells_of_their_own);
    tcase_add_test(tests, a_scan_from_one_side_stays_open_and_faces_one_way);
    tcase_add_test(tests, a_sparser_curved_half_is_not_dust);
    tcase_add_loop_test(tests, a_dirty_mesh_is_repaired, 0, 4);
    tcase_add_loop_test(tests, points_that_are_no_surface_are_refused, 0, 3);
}
