#include "options/option_table.h"
#include "request/upload.h"
#include "support/runner.h"

#include <stdlib.h>
#include <string.h>

static const char FORM_TYPE[] = "Multipart/Form-Data; boundary=\"a;b\"; charset=utf-8";
static const char FORM[] = "a preamble\r\n"
                           "--a;b\r\n"
                           "content-disposition: form-data; name=kind\r\n\r\n"
                           "curve\r\n"
                           "--a;b \r\n"
                           "Content-Disposition: form-data; name=\"label\"\r\n\r\n"
                           "x\r\n--a;bc\r\n"
                           "--a;b\r\n"
                           "Content-Type: text/csv\r\n"
                           "Content-Disposition: form-data; filename=\"name=a;.csv\"; name=scan\r\n"
                           "\r\n"
                           "0,0\n1,2\n3,5\r\n"
                           "--a;b--";
static const char PART[] =
    "{\"curves\": [{\"points\": [null, [0, 0], [1, NaN], {\"Y\": 2, \"x\": 1}], \"closed\": true},"
    "{\"label\": \"\\u00b5\", \"points\": [[9, -1], [3, 4], [5, 6]]}],"
    "\"weights\": [null, 2, 0, 3, 0, 4, 5], \"no_data\": -1, \"kind\": \"part\","
    "\"method\": \"firefly\", \"search\": {\"iterations\": 3}, \"tolerance\": null}";

/* Reads from a block of just that size, so that a sanitizer sees a read past its end. */
static Status read_body(const char *body, size_t size, const char *content_type, Query query,
                        Request *request, Error *error) {
    char *copy = malloc(size ? size : 1);
    ck_assert_ptr_nonnull(copy);
    memcpy(copy, body, size);
    const Upload upload = {
        .body = {copy, size}, .content_type = content_type, .query = query, .max_bytes = 1 << 20};
    const Status status = request_read(&upload, true, NULL, request, error);
    free(copy);
    return status;
}

static Request must_read(const char *body, const char *content_type, Query query) {
    Request request;
    Error error = {0};
    const Status status = read_body(body, strlen(body), content_type, query, &request, &error);
    ck_assert_msg(status == STATUS_OK, "%s", error.message);
    return request;
}

static void assert_same_bytes(const void *actual, const void *expected, size_t size) {
    ck_assert_int_eq(memcmp(actual, expected, size), 0);
}

START_TEST(a_form_is_read_in_its_looser_spellings) {
    Request request = must_read(FORM, FORM_TYPE, (Query){0});
    ck_assert_str_eq(request.settings.label, "x\r\n--a;bc");
    ck_assert_uint_eq(request.scan.count, 3);
    assert_same_bytes(request.scan.coordinates, (double[]){0, 0, 1, 2, 3, 5}, sizeof(double[6]));
    request_free(&request);
}
END_TEST

START_TEST(missing_readings_leave_weights_and_curves_aligned) {
    Request request = must_read(PART, NULL, (Query){0});
    const Scan *scan = &request.scan;
    ck_assert(scan->count == 4 && request.report.skipped == 3 && scan->piece_count == 2);
    assert_same_bytes(scan->coordinates, (double[]){0, 0, 1, 2, 3, 4, 5, 6}, sizeof(double[8]));
    assert_same_bytes(scan->weights, (double[]){2, 3, 4, 5}, sizeof(double[4]));
    ck_assert(scan->pieces[0].count == 2 && scan->pieces[0].closed && !scan->pieces[0].label);
    ck_assert(scan->pieces[1].first == 2 && scan->pieces[1].count == 2 && !scan->pieces[1].closed);
    ck_assert_str_eq(scan->pieces[1].label, "\xc2\xb5");
    ck_assert_double_eq_tol(request.settings.fit.search.alpha_decay, 0.1, 1e-12);
    request_free(&request);
}
END_TEST

START_TEST(a_grid_keeps_the_cells_of_its_points) {
    const Argument arguments[] = {{"kind", "surface"}, {"grid", "[2, 3]"}, {"degree", "1"}};
    Request request =
        must_read("[[0,0,0],null,[0,2,0],[1,0,0],[1,1,null],[1,2,0]]", NULL, (Query){arguments, 3});
    ck_assert(request.scan.grid[0] == 2 && request.scan.grid[1] == 3);
    assert_same_bytes(request.scan.cells, (uint32_t[]){0, 2, 3, 5}, sizeof(uint32_t[4]));
    ck_assert_int_eq(request.settings.fit.degree[1], 1);
    request_free(&request);
}
END_TEST

START_TEST(a_table_that_starts_with_a_bracket_is_no_json) {
    const Argument kind = {"kind", "curve"};
    Request request = must_read("[Profile 1]\n0 0\n1 2\n3 5\n", NULL, (Query){&kind, 1});
    ck_assert_str_eq(request.report.format, "text");
    request_free(&request);
}
END_TEST

START_TEST(every_cut_body_is_unreadable) {
    Request request;
    Error error;
    for (size_t size = 0; size < strlen(PART); size++)
        ck_assert_msg(read_body(PART, size, NULL, (Query){0}, &request, &error) ==
                          STATUS_UNREADABLE,
                      "%zu: %s", size, error.message);
    for (size_t size = 0; size < strlen(FORM); size++)
        ck_assert_msg(read_body(FORM, size, FORM_TYPE, (Query){0}, &request, &error) ==
                          STATUS_UNREADABLE,
                      "%zu: %s", size, error.message);
}
END_TEST

START_TEST(stored_options_restore_the_same_settings) {
    const Argument arguments[] = {{"kind", "function"},   {"method", "improved_cuckoo"},
                                  {"knots", "0.1,0.1,2"}, {"domain", "-1,3.5"},
                                  {"pin_ends", ""},       {"seed", "9007199254740991"},
                                  {"columns", "2, h"},    {"search.pa_max", "0.7"},
                                  {"label", "12, \"a\""}, {"units", "inch"},
                                  {"time_limit", "1e-3"}};
    Request request = must_read("h,t\n0,0\n1,2\n3,3\n", NULL,
                                (Query){arguments, sizeof arguments / sizeof *arguments});
    Buffer first = {0}, second = {0};
    Settings restored;
    Error error;
    settings_render(&request.settings, &first);
    ck_assert_int_eq(settings_restore(first.bytes, &restored, &error), STATUS_OK);
    settings_render(&restored, &second);
    ck_assert_str_eq(second.bytes, first.bytes);
    const FitOptions *fit = &restored.fit;
    ck_assert(fit->knot_count == 3 && fit->knots[2] == 2 && fit->has_domain && fit->pin_ends);
    ck_assert(fit->seed == 9007199254740991 && fit->search.pa_max == 0.7);
    ck_assert(restored.units == UNITS_INCH && restored.time_limit == 1e-3);
    ck_assert_str_eq(restored.label, "12, \"a\"");
    ck_assert_ptr_nonnull(strstr(first.bytes, "\"columns\":[2,\"h\"]"));
    buffer_free(&first);
    buffer_free(&second);
    settings_free(&restored);
    request_free(&request);
}
END_TEST

START_TEST(every_kind_and_method_has_a_name) {
    ck_assert(!KIND_NAMES[KIND_COUNT] && !METHOD_NAMES[METHOD_COUNT]);
    ck_assert_str_eq(KIND_NAMES[KIND_PART], "part");
    ck_assert_str_eq(METHOD_NAMES[METHOD_AMOSA], "amosa");
    ck_assert_str_eq(TOPOLOGY_NAMES[TOPOLOGY_CLOSED], "closed");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_form_is_read_in_its_looser_spellings);
    tcase_add_test(tests, missing_readings_leave_weights_and_curves_aligned);
    tcase_add_test(tests, a_grid_keeps_the_cells_of_its_points);
    tcase_add_test(tests, a_table_that_starts_with_a_bracket_is_no_json);
    tcase_add_test(tests, every_cut_body_is_unreadable);
    tcase_add_test(tests, stored_options_restore_the_same_settings);
    tcase_add_test(tests, every_kind_and_method_has_a_name);
}
