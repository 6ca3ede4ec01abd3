/* The faces of STL, PLY, OBJ and OFF files become the scan's triangles, and are stored with it. */
#include "exchange/packed.h"
#include "read/bytes.h"
#include "read_support.h"
#include "support/runner.h"

#define PLY_VERTICES "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
#define SQUARE "0 0 0\n1 0 0\n1 1 0\n0 1 0\n"
#define OBJ_SQUARE "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"

/* `expected` lists the triangles, then the warnings. */
static const ReadCase CASES[] = {
    {"OFF\n4 1 0\n" SQUARE "4 0 1 2 3 0.5 0.5 0.5\n", "", "012 023 "},
    {"OFF4 2 0\n" SQUARE "3 0 1 2\n3 0 2 4\n", "", "012 !faces_ignored"},
    {OBJ_SQUARE "f 1/1/1 2//2 \\\n3\nf -4 -2 -1 # back\nf 1 1 2\n", "", "012 023 "},
    {"$ exported in May\n" OBJ_SQUARE "f 1 2 0\nf 4 3 2\n", "", "321 !faces_ignored"},
    {"v nan 0 0\n" OBJ_SQUARE "f 1 2 3\nf 2 3 5\n", "", "013 "},
    {"ply\nformat ascii 1.0\nelement face 1\nproperty uchar flag\n"
     "property list uchar int vertex_indices\n" PLY_VERTICES "end_header\n7 4 3 2 1 0\n" SQUARE,
     "", "321 310 "},
    {"ply\nformat ascii 1.0\n" PLY_VERTICES "element tristrips 1\n"
     "property list int int vertex_indices\nend_header\n" SQUARE "8 0 1 3 2 -1 0 1 2\n",
     "", "013 312 012 "},
    {"solid\nfacet\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 1 1 0\nendloop\nendfacet\n"
     "facet\nouter loop\nvertex 1 1 0\nvertex 0 1 0\nvertex 0 0 0\nendloop\nendfacet\nendsolid\n",
     "", "012 230 "},
};

START_TEST(faces_become_triangles) {
    Reading reading = reading_of(bytes_of(CASES[_i].content), CASES[_i].options);
    ck_assert_msg(reading.status == STATUS_OK, "%s", reading.error.message);
    Buffer told = {0};
    for (size_t i = 0; i < reading.scan.triangle_count; i++) {
        const uint32_t *corners = reading.scan.triangles[i];
        buffer_format(&told, "%u%u%u ", corners[0], corners[1], corners[2]);
    }
    for (size_t i = 0; i < reading.report.warnings.count; i++)
        buffer_format(&told, "!%s", reading.report.warnings.items[i].code);
    ck_assert_str_eq(told.bytes, CASES[_i].expected);
    buffer_free(&told);
    reading_free(&reading);
}
END_TEST

/* A U of area 7, begun at each of its corners. */
START_TEST(a_concave_face_is_covered_once) {
    Buffer file = {0};
    buffer_text(&file, "OFF 8 1 0\n0 0 0\n3 0 0\n3 3 0\n2 3 0\n2 1 0\n1 1 0\n1 3 0\n0 3 0\n8");
    for (int k = 0; k < 8; k++)
        buffer_format(&file, " %d", (_i + k) % 8);
    Reading reading = reading_of((Bytes){file.bytes, file.size}, "");
    const Scan *scan = &reading.scan;
    ck_assert_uint_eq(scan->triangle_count, 6);
    double area = 0;
    for (size_t i = 0; i < scan->triangle_count; i++) {
        const Vec3 a = scan_point(scan, scan->triangles[i][0]);
        const Vec3 normal = vec3_cross(vec3_sub(scan_point(scan, scan->triangles[i][1]), a),
                                       vec3_sub(scan_point(scan, scan->triangles[i][2]), a));
        ck_assert(normal.z > 0);
        area += normal.z / 2;
    }
    ck_assert_double_eq(area, 7);
    reading_free(&reading);
    buffer_free(&file);
}
END_TEST

START_TEST(a_mesh_is_stored_with_its_triangles) {
    Reading reading = reading_of(bytes_of(CASES[0].content), "");
    Buffer packed;
    ScanView view;
    Error error;
    ck_assert_int_eq(scan_pack(&reading.scan, &packed, &error), STATUS_OK);
    ck_assert_int_eq(scan_view_open((Bytes){packed.bytes, packed.size}, &view, &error), STATUS_OK);
    ck_assert(view.scan.count == 4 && view.scan.triangle_count == 2);
    ck_assert_mem_eq(view.scan.triangles, reading.scan.triangles, sizeof(uint32_t[2][3]));
    scan_view_close(&view);
    packed.bytes[sizeof(double[4][3])] = 4; /* a corner past the points */
    ck_assert_int_eq(scan_view_open((Bytes){packed.bytes, packed.size}, &view, &error),
                     STATUS_INTERNAL);
    buffer_free(&packed);
    reading_free(&reading);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, faces_become_triangles, 0, COUNT_OF(CASES));
    tcase_add_loop_test(tests, a_concave_face_is_covered_once, 0, 8);
    tcase_add_test(tests, a_mesh_is_stored_with_its_triangles);
}
