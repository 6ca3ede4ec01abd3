/* number_parse against the C library's strtod, bit for bit. */
#include "base/random.h"
#include "support/runner.h"
#include "text/number_parse.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void expect_like_strtod(const char *text) {
    char *expected_end;
    const double expected = strtod(text, &expected_end);
    double value = NAN;
    const char *end = number_parse(text, text + strlen(text), &value);
    if (end != expected_end || value != expected || signbit(value) != signbit(expected))
        ck_abort_msg("%s: %a, not %a", text, value, expected);
}

START_TEST(hard_cases_round_correctly) {
    static const char *const CASES[] = {"0",
                                        "-0.0",
                                        "+.5",
                                        "5.",
                                        "5.e3",
                                        "1e",
                                        "1e+",
                                        "1.5e-x",
                                        "1.2.3",
                                        "1e23",
                                        "8.5e-323",
                                        "9007199254740993",
                                        "9007199254740992.9999999999999999999",
                                        "9007199254740995",
                                        "2.2250738585072011e-308",
                                        "2.4703282292062327e-324",
                                        "2.4703282292062328e-324",
                                        "1.7976931348623158e308",
                                        "1.7976931348623159e308",
                                        "1e99999999999999999999999",
                                        "1e-99999999999999999999999",
                                        "0e999",
                                        "18446744073709551616",
                                        "0.99999999999999999",
                                        "0.000000000000000000000000000000",
                                        "0.000000000000000000001234",
                                        "1.2345678/12345678",
                                        "1.1234567:",
                                        "1.1234567\xb9"};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++)
        expect_like_strtod(CASES[i]);
}
END_TEST

START_TEST(a_far_digit_breaks_a_tie) {
    char text[2000];
    snprintf(text, sizeof text, "9007199254740993.%01500d", 1);
    expect_like_strtod(text);
    snprintf(text, sizeof text, "9007199254740993.%01500d", 0);
    expect_like_strtod(text);
}
END_TEST

START_TEST(other_text_is_no_number) {
    static const char *const CASES[] = {"", "-", ".", "-.e1", "e5", " 1", "nan", "inf", "--1"};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        double value;
        ck_assert_ptr_null(number_parse(CASES[i], CASES[i] + strlen(CASES[i]), &value));
    }
}
END_TEST

START_TEST(reading_stops_at_the_end_given) {
    const char *text = "1.2345678901234e5";
    double value;
    ck_assert_ptr_eq(number_parse(text, text + 9, &value), text + 9);
    ck_assert_double_eq(value, 1.2345678);
}
END_TEST

START_TEST(random_numbers_and_near_ties_round_correctly) {
    Random random = random_seeded(1, 0);
    for (int i = 0; i < 100000; i++) {
        const double value = ldexp(random_normal(&random), (int)random_index(&random, 460) - 280);
        const long double tie = ((long double)value + nextafter(value, INFINITY)) / 2;
        char text[200];
        snprintf(text, sizeof text, "%.*g", 1 + i % 21, value);
        expect_like_strtod(text);
        snprintf(text, sizeof text, "%.*Le", 16 + i % 4, tie);
        expect_like_strtod(text);
        snprintf(text, sizeof text, "%.*f", i % 24, random_normal(&random) * 100);
        expect_like_strtod(text);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, hard_cases_round_correctly);
    tcase_add_test(tests, a_far_digit_breaks_a_tie);
    tcase_add_test(tests, other_text_is_no_number);
    tcase_add_test(tests, reading_stops_at_the_end_given);
    tcase_add_test(tests, random_numbers_and_near_ties_round_correctly);
}
