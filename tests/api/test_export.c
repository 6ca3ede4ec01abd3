/* The syntax and the edge cases of the writers. The service tests read whole files back. */
#include "write/export.h"

#include "geometry/face_grid.h"
#include "support/runner.h"
#include "write/writers.h"

#include <stdlib.h>
#include <string.h>

static const Model SEGMENT = {
    .type = MODEL_LINE, .dim = 2, .line = {.direction = {1, 0, 0}, .end = {3, 0, 0}}};
static const Model BALL = {.type = MODEL_SPHERE, .dim = 3, .sphere = {{1, 2, 3}, 5}};

static Buffer exported(const Model *model, const char *extension, ExportOptions options) {
    Buffer out = {0};
    Error error = {0};
    const Status status = export_model(model, extension, &options, &out, &error);
    ck_assert_msg(status == STATUS_OK, "%s", error.message);
    return out;
}

static void assert_holds(const Model *model, const char *extension, const char *label,
                         const char *expected) {
    Buffer out = exported(model, extension, (ExportOptions){.label = label});
    ck_assert_msg(strstr(out.bytes, expected), "no %s in the %s file", expected, extension);
    buffer_free(&out);
}

static Error refusal(const Model *model, const char *extension, double chord_tolerance) {
    Buffer out = {0};
    Error error;
    const ExportOptions options = {.chord_tolerance = chord_tolerance};
    ck_assert_int_eq(export_model(model, extension, &options, &out, &error), STATUS_INVALID);
    buffer_free(&out);
    return error;
}

START_TEST(reals_always_have_a_decimal_point) {
    Buffer out = {0};
    const double values[] = {12, -0.0, 0.25, 1e-7, -1.5e-9};
    for (size_t i = 0; i < 5; i++) {
        buffer_real(&out, values[i]);
        buffer_text(&out, " ");
    }
    ck_assert_str_eq(out.bytes, "12. 0. 0.25 1.E-07 -1.5E-09 ");
    buffer_free(&out);
}
END_TEST

START_TEST(labels_stay_text) {
    const char *label = "a'b\\<&\n^\xC3\xBC\xF0\x9F\x99\x82\xFF')";
    assert_holds(&SEGMENT, "step", label,
                 "PRODUCT('a''b\\\\<& ^\\X2\\00FC\\X0\\\\X4\\0001F642\\X0\\\\X2\\FFFD\\X0\\"
                 "\\X2\\0027\\X0\\)',");
    assert_holds(&SEGMENT, "iges", label, "406,1,13Ha'b\\<& ^?\?\?');");
    assert_holds(&SEGMENT, "dxf", label,
                 "1000\na'b\\U+005C<& \\U+005E\\U+00FC\\U+FFFD\\U+FFFD')\n");
    assert_holds(&SEGMENT, "svg", label,
                 "<title>a'b\\&#x3C;&#x26; ^&#xFC;&#x1F642;&#xFFFD;')</title>");
    assert_holds(&BALL, "obj", label, "\no a_b__________\nv ");
}
END_TEST

START_TEST(iges_records_have_80_columns_and_are_counted) {
    char label[300] = {0};
    memset(label, ';', sizeof label - 1);
    Buffer out =
        exported(&BALL, "iges", (ExportOptions){UNITS_UM, label, "2031-04-05T06:07:08Z", 0});
    ck_assert_uint_eq(out.size % 81, 0);
    const char *const sections = "SGDPT", *last = out.bytes + out.size - 81;
    long counts[5] = {0};
    for (const char *record = out.bytes; record <= last; record += 81) {
        const char *section = strchr(sections, record[72]);
        ck_assert(section && record[80] == '\n');
        ck_assert_int_eq(strtol(record + 73, NULL, 10), ++counts[section - sections]);
    }
    for (size_t i = 0; i < 4; i++)
        ck_assert_int_eq(strtol(last + 8 * i + 1, NULL, 10), counts[i]);
    ck_assert_ptr_nonnull(strstr(out.bytes, "15H20310405.060708"));
    buffer_free(&out);
}
END_TEST

START_TEST(a_function_with_a_jump_becomes_two_plane_curves) {
    double knots[] = {10, 10, 10, 12, 12, 12, 12, 16, 16, 16}, values[] = {1, 2, 3, 99, 5, 6, 7};
    const Model function = {
        .type = MODEL_FUNCTION, .dim = 2, .curve = {2, 1, 7, knots, values, false}};
    assert_holds(&function, "svg", NULL, "d=\"M 10 -1\nQ 11 -2 12 -3\"");
    assert_holds(&function, "svg", NULL, "d=\"M 12 -5\nQ 14 -6 16 -7\"");
}
END_TEST

START_TEST(a_refusal_names_the_formats_that_can) {
    Model slanted = SEGMENT;
    slanted.dim = 3;
    slanted.line.end.z = 1;
    ck_assert_str_eq(
        refusal(&slanted, "svg", 0).message,
        "The format svg cannot hold curves in space. These can: json, step, iges, dxf.");
    ck_assert_str_eq(
        refusal(&BALL, "dxf", 0).message,
        "The format dxf cannot hold a surface. These can: json, step, iges, stl, obj.");
    ck_assert_ptr_null(export_media_type("stp"));
}
END_TEST

START_TEST(too_fine_a_mesh_is_refused_with_a_tolerance_that_works) {
    Shape shape;
    FaceGrid mesh;
    Error error;
    ck_assert(shape_create(&shape, &BALL, NULL));
    GridRequest request = {.tolerance = 1e-300, .max_triangles = 1000};
    ck_assert_int_eq(face_grid_create(&mesh, &shape.face, request, &error), STATUS_INVALID);
    face_grid_free(&mesh);
    request.tolerance = strtod(strstr(error.message, "Choose ") + strlen("Choose "), NULL);
    ck_assert_int_eq(face_grid_create(&mesh, &shape.face, request, &error), STATUS_OK);
    ck_assert(mesh.triangle_count > 700 && mesh.triangle_count <= 1000);
    ck_assert_uint_eq(mesh.vertex_count, mesh.triangle_count / 2 + 2); /* Euler's formula */
    face_grid_free(&mesh);
    shape_free(&shape);
    ck_assert_str_eq(refusal(&BALL, "stl", 1e-9).field, "chord_tolerance");
}
END_TEST

START_TEST(a_torus_has_one_vertex_and_a_closed_mesh) {
    double knots[] = {0, 0, 1, 2, 3, 3}, control[3 * 16];
    for (size_t i = 0; i < 16; i++) {
        const double around = (double)(i / 4 % 3) * 2 * PI / 3, across = (double)(i % 4 % 3) * 2;
        const double radius = 5 + cos(across);
        vec3_store((Vec3){radius * cos(around), radius * sin(around), sin(across)}, control + 3 * i,
                   3);
    }
    const Model torus = {.type = MODEL_SURFACE,
                         .dim = 3,
                         .surface = {{1, 1}, {4, 4}, {knots, knots}, control, {true, true}}};
    Buffer out = exported(&torus, "step", (ExportOptions){0});
    const char *vertex = strstr(out.bytes, "VERTEX_POINT");
    ck_assert(vertex && !strstr(vertex + 1, "VERTEX_POINT"));
    buffer_free(&out);
    Shape shape;
    FaceGrid mesh;
    Error error;
    ck_assert(shape_create(&shape, &torus, NULL));
    ck_assert_int_eq(
        face_grid_create(&mesh, &shape.face, (GridRequest){0.1, 0, 10000, false}, &error),
        STATUS_OK);
    ck_assert_uint_eq(2 * mesh.vertex_count, mesh.triangle_count);
    face_grid_free(&mesh);
    shape_free(&shape);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, reals_always_have_a_decimal_point);
    tcase_add_test(tests, labels_stay_text);
    tcase_add_test(tests, iges_records_have_80_columns_and_are_counted);
    tcase_add_test(tests, a_function_with_a_jump_becomes_two_plane_curves);
    tcase_add_test(tests, a_refusal_names_the_formats_that_can);
    tcase_add_test(tests, too_fine_a_mesh_is_refused_with_a_tolerance_that_works);
    tcase_add_test(tests, a_torus_has_one_vertex_and_a_closed_mesh);
}
