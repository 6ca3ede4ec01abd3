#include "base/random.h"
#include "support/runner.h"
#include "text/number_print.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

START_TEST(known_values) {
    static const struct {
        double value;
        const char *text;
    } CASES[] = {
        {0, "0"},
        {-0.0, "-0"},
        {12, "12"},
        {-1200, "-1200"},
        {0.1, "0.1"},
        {0.1 + 0.2, "0.30000000000000004"},
        {0.0001, "0.0001"},
        {0.00001, "1e-05"},
        {1.5e-7, "1.5e-07"},
        {1e15, "1000000000000000"},
        {9007199254740991, "9007199254740991"},
        {8437595823385520, "8437595823385520"},
        {1e30, "1e+30"},
        {DBL_MAX, "1.7976931348623157e+308"},
        {-DBL_MIN, "-2.2250738585072014e-308"},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        char text[NUMBER_TEXT_SIZE];
        ck_assert_uint_eq(number_print(CASES[i].value, text), strlen(CASES[i].text));
        ck_assert_str_eq(text, CASES[i].text);
    }
}
END_TEST

static int significant_digits(const char *text) {
    int digits = 0, last = 0;
    for (; *text && *text != 'e'; text++) {
        digits += *text > '0' || (*text == '0' && digits > 0);
        last = *text > '0' ? digits : last;
    }
    return last;
}

/* The text reads back, and the C library's text with one digit fewer does not. */
static bool is_exact_and_shortest(double value) {
    char text[NUMBER_TEXT_SIZE], shorter[320];
    number_print(value, text);
    const int digits = significant_digits(text);
    snprintf(shorter, sizeof shorter, "%.*g", digits - 1, value);
    return strtod(text, NULL) == value && (digits == 1 || strtod(shorter, NULL) != value);
}

START_TEST(random_values_and_powers_of_two) {
    Random random = random_seeded(1, 0);
    for (int exponent = -160; exponent <= 80; exponent++)
        for (int i = 0; i < 200; i++) {
            const double power = ldexp(1, exponent);
            const double value = i == 0   ? power
                                 : i == 1 ? nextafter(power, 0)
                                 : i % 2  ? power * (1 + random_uniform(&random))
                                          : round(1e5 * random_uniform(&random) + 1) * power / 1e3;
            if (!is_exact_and_shortest(value))
                ck_abort_msg("%.17g", value);
        }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, known_values);
    tcase_add_test(tests, random_values_and_powers_of_two);
}
