#include "base/random.h"
#include "support/runner.h"
#include "text/json_cursor.h"
#include "text/json_memory.h"
#include "text/json_text.h"

#include <jansson.h>
#include <string.h>

static void assert_string_becomes(const char *text, const char *expected) {
    Buffer out = {0};
    json_text_string(&out, text);
    ck_assert_str_eq(out.bytes, expected);
    buffer_free(&out);
}

#define BAD "\xef\xbf\xbd"

START_TEST(strings_are_escaped_and_mended) {
    assert_string_becomes(NULL, "null");
    assert_string_becomes("a\"b\\c\n", "\"a\\\"b\\\\c\\u000a\"");
    assert_string_becomes("\xc2\xb5m \xf0\x9f\x93\x90", "\"\xc2\xb5m \xf0\x9f\x93\x90\"");
    assert_string_becomes("\xb5m", "\"" BAD "m\"");
    assert_string_becomes("\xc0\xaf", "\"" BAD BAD "\"");         /* overlong */
    assert_string_becomes("\xed\xa0\x80", "\"" BAD BAD BAD "\""); /* a surrogate */
    assert_string_becomes("\xe2\x82", "\"" BAD BAD "\"");         /* cut short */
}
END_TEST

START_TEST(any_bytes_become_a_string_that_jansson_reads) {
    Random random = random_seeded(2, 0);
    for (int i = 0; i < 5000; i++) {
        char text[9] = "";
        for (size_t k = 0; k < sizeof text - 1; k++)
            text[k] = (char)(1 + random_index(&random, 255));
        Buffer out = {0};
        json_text_string(&out, text);
        json_t *read = json_loads(out.bytes, JSON_DECODE_ANY, NULL);
        ck_assert(json_is_string(read));
        json_decref(read);
        buffer_free(&out);
    }
}
END_TEST

START_TEST(members_get_their_commas) {
    Buffer out = {0};
    buffer_text(&out, "{");
    json_member_number(&out, "absent", NAN);
    json_member_number(&out, "a", INFINITY);
    json_text_key(&out, "b");
    json_text_rows(&out, (double[]){1, 2.5, NAN, -4}, 2, 2);
    buffer_text(&out, "}");
    ck_assert_str_eq(out.bytes, "{\"a\":null,\"b\":[[1,2.5],[null,-4]]}");
    buffer_free(&out);
}
END_TEST

static JsonCursor over(const char *text) {
    return cursor_over(text, strlen(text));
}

START_TEST(the_cursor_finds_members) {
    const JsonCursor object = over(
        "{\"a\": {\"b\": \"}\\\"\"}, \"\\u0062\": [[1, 2],\n [3e0, null]], \"c\": [true, false]}");
    double numbers[4];
    ck_assert_uint_eq(cursor_length(cursor_member(object, "b")), 2);
    ck_assert(cursor_numbers(cursor_member(object, "b"), numbers, 4));
    ck_assert(numbers[0] == 1 && numbers[2] == 3 && isnan(numbers[3]));
    ck_assert(!cursor_numbers(cursor_member(object, "b"), numbers, 3));
    ck_assert(!cursor_numbers(cursor_member(object, "c"), numbers, 2));
    ck_assert_ptr_nonnull(cursor_member(object, "d").fault);
    JsonCursor whole = object;
    ck_assert_uint_eq(cursor_skip(&whole), 13);
    ck_assert_uint_eq(cursor_line(&whole), 2);
}
END_TEST

START_TEST(the_cursor_refuses_broken_text) {
    static const char *const BROKEN[] = {
        "",          "[1,]",       "[,1]",  "[1 2]",
        "{\"a\" 1}", "{\"a\":1,}", "{1:2}", "[\"a\nb\"]",
        "[\"a\\",    "[tru]",      "[1}",   "[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]"};
    for (size_t i = 0; i < sizeof BROKEN / sizeof *BROKEN; i++) {
        JsonCursor cursor = over(BROKEN[i]);
        cursor_skip(&cursor);
        ck_assert_msg(cursor.fault, "%s", BROKEN[i]);
    }
}
END_TEST

START_TEST(a_failed_allocation_overrules_the_verdict_until_the_next_watch) {
    Error error;
    json_malloc_t jansson_malloc;
    json_memory_watch();
    json_get_alloc_funcs(&jansson_malloc, NULL);
    ck_assert_ptr_null(jansson_malloc(SIZE_MAX / 2));
    ck_assert_int_eq(json_memory_verdict(STATUS_UNREADABLE, &error), STATUS_NO_MEMORY);
    json_memory_watch();
    ck_assert_int_eq(json_memory_verdict(STATUS_UNREADABLE, &error), STATUS_UNREADABLE);
}
END_TEST

/* A sanitizer asks this; by default it ends the process where malloc would return NULL. */
const char *__asan_default_options(void) { // NOLINT(bugprone-reserved-identifier): its own name
    return "allocator_may_return_null=1";
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, strings_are_escaped_and_mended);
    tcase_add_test(tests, any_bytes_become_a_string_that_jansson_reads);
    tcase_add_test(tests, members_get_their_commas);
    tcase_add_test(tests, a_failed_allocation_overrules_the_verdict_until_the_next_watch);
    tcase_add_test(tests, the_cursor_finds_members);
    tcase_add_test(tests, the_cursor_refuses_broken_text);
}
