/* What is stored must read back, in this version and in every later one. */
#include "exchange/packed.h"
#include "result/model_json.h"
#include "support/runner.h"

#include <stdlib.h>
#include <string.h>

/* Version 1, spelled out: two weighted points in cells 0 and 3 of a grid, as one closed piece. */
static Buffer version_one(void) {
    Buffer packed = {0};
    buffer_append(&packed, (double[]){1, 2, 3, 4, 0.5, 7}, sizeof(double[6]));
    buffer_append(&packed, (uint32_t[]){0, 3, 0, 2, 3, 3}, sizeof(uint32_t[6]));
    buffer_text(&packed, "rim");
    buffer_append(&packed, (uint32_t[]){2, 2, 3, 2, 2, 1, 1}, sizeof(uint32_t[7]));
    return packed;
}

START_TEST(a_scan_packs_as_version_one) {
    Scan scan = {.count = 2,
                 .dim = 2,
                 .coordinates = malloc(sizeof(double[4])),
                 .weights = (double[]){0.5, 7},
                 .grid = {2, 2},
                 .cells = (uint32_t[]){0, 3},
                 .pieces = &(ScanPiece){0, 2, true, "rim"},
                 .piece_count = 1};
    ck_assert_ptr_nonnull(scan.coordinates);
    memcpy(scan.coordinates, (double[]){1, 2, 3, 4}, sizeof(double[4]));
    Buffer packed, expected = version_one();
    Error error;
    ck_assert_int_eq(scan_pack(&scan, &packed, &error), STATUS_OK);
    ck_assert_uint_eq(packed.size, expected.size);
    ck_assert_mem_eq(packed.bytes, expected.bytes, expected.size);
    buffer_free(&packed);
    buffer_free(&expected);
}
END_TEST

START_TEST(version_one_opens_at_any_alignment) {
    Buffer packed = version_one(), shifted = {0};
    buffer_append(&shifted, "........", (size_t)_i);
    buffer_append(&shifted, packed.bytes, packed.size);
    ScanView view;
    Error error;
    ck_assert_int_eq(scan_view_open((Bytes){shifted.bytes + _i, packed.size}, &view, &error),
                     STATUS_OK);
    const Scan *scan = &view.scan;
    ck_assert(scan->count == 2 && scan->dim == 2 && scan->coordinates[3] == 4);
    ck_assert(scan->weights[1] == 7 && scan->cells[1] == 3 && scan->grid[1] == 2);
    ck_assert(scan->piece_count == 1 && scan->pieces[0].closed && scan->pieces[0].count == 2);
    ck_assert_str_eq(scan->pieces[0].label, "rim");
    scan_view_close(&view);
    buffer_free(&shifted);
    buffer_free(&packed);
}
END_TEST

START_TEST(a_cut_or_later_scan_is_refused) {
    Buffer packed = version_one();
    ScanView view;
    Error error;
    for (size_t cut = 1; cut <= packed.size; cut++) {
        ck_assert(scan_view_open((Bytes){packed.bytes, packed.size - cut}, &view, &error));
        ck_assert(scan_view_open((Bytes){packed.bytes + cut, packed.size - cut}, &view, &error));
    }
    packed.bytes[packed.size - 4] = 2;
    ck_assert_int_eq(scan_view_open((Bytes){packed.bytes, packed.size}, &view, &error),
                     STATUS_INTERNAL);
    buffer_free(&packed);
}
END_TEST

START_TEST(outliers_are_stored_as_indices) {
    const bool flags[] = {false, true, false, true};
    Buffer packed = {0};
    outliers_pack(flags, 4, &packed);
    ck_assert_uint_eq(packed.size, 8);
    ck_assert_mem_eq(packed.bytes, ((uint32_t[]){1, 3}), 8);
    bool *read = outliers_unpack((Bytes){packed.bytes, packed.size}, 4);
    ck_assert_mem_eq(read, flags, sizeof flags);
    free(read);
    buffer_free(&packed);
}
END_TEST

/* With ' for ". */
static const char *const MODELS[] = {
    "{'type':'bspline_function','degree':1,'knots':[0,0,2,5,5],'coefficients':[1,-0.1,3e-09]}",
    "{'type':'bspline_curve','degree':1,'knots':[0,0,1,1],'control_points':[[1,2,3],[4,5,6]],"
    "'closed':false}",
    "{'type':'bezier_path','segments':[[[0,0],[1,1],[2,1],[3,0]],[[3,0],[4,-1],[-1,-1],[0,0]]],"
    "'closed':true}",
    "{'type':'bspline_surface','degree':[1,2],'knots':[[0,0,1,1],[0,0,0,2,2,2]],'control_points':"
    "[[[0,0,0],[0,1,2],[0,2,0]],[[1,0,3],[1,1,4],[1,2,5]]],'closed':[false,true]}",
    "{'type':'line','point':[2,1],'direction':[1,0],'start':[0,1],'end':[4,1]}",
    "{'type':'circle','center':[1,2],'radius':5,'start':[6,2],'middle':[1,7],'end':[-4,2]}",
    "{'type':'circle','center':[1,2,3],'radius':5,'normal':[0,1,0]}",
    "{'type':'plane','point':[1,2,3],'normal':[0,0,1],'x_axis':[0,1,0],'extent':[[-1,2],[-3,4]]}",
    "{'type':'sphere','center':[1,2,3],'radius':0.1}",
    "{'type':'cylinder','point':[1,2,3],'direction':[1,0,0],'radius':4,'extent':[-5,6]}",
    "{'type':'cone','apex':[1,2,3],'direction':[0,1,0],'half_angle':45,'extent':[5,6]}",
    "{'type':'part','curves':[{'label':'a\\'b','model':null,'metrics':null}]}",
};

START_TEST(models_read_back_and_cut_ones_do_not) {
    Buffer text = {0}, again = {0};
    for (const char *at = MODELS[_i]; *at; at++)
        buffer_append(&text, *at == '\'' ? "\"" : at, 1);
    Model model;
    Error error;
    ck_assert_int_eq(model_parse(cursor_over(text.bytes, text.size), &model, &error), STATUS_OK);
    model_render(&model, &again);
    ck_assert_str_eq(again.bytes, text.bytes);
    if (model.type == MODEL_CONE)
        ck_assert_double_eq_tol(model.cone.half_angle, PI / 4, 1e-15);
    if (model.type == MODEL_CIRCLE)
        ck_assert_double_eq(model.circle.normal.z, model.dim == 2 ? 1 : 0);
    model_free(&model);
    ck_assert_int_eq(model_parse(cursor_over(text.bytes, text.size / 2), &model, &error),
                     STATUS_INTERNAL);
    buffer_free(&again);
    buffer_free(&text);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_scan_packs_as_version_one);
    tcase_add_loop_test(tests, version_one_opens_at_any_alignment, 0, 8);
    tcase_add_test(tests, a_cut_or_later_scan_is_refused);
    tcase_add_test(tests, outliers_are_stored_as_indices);
    tcase_add_loop_test(tests, models_read_back_and_cut_ones_do_not, 0,
                        sizeof MODELS / sizeof *MODELS);
}
