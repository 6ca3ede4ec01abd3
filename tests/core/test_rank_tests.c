/* The expected values are SciPy 1.10's wilcoxon and mannwhitneyu, with their defaults. */
#include "search/rank_tests.h"
#include "support/runner.h"

#include <math.h>

static const double A[] = {1.83, 0.5, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.3, 2.2, 0.9, 1.1};
static const double B[] = {0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.061, 3.14, 1.291, 1, 1.25, 0.4};
static const double TIED_A[] = {3, 5, 5, 2, 8, 7, 7, 1, 4, 6, 9, 9};
static const double TIED_B[] = {3, 2, 4, 4, 5, 4, 7, 2, 1, 3, 5, 8};

static void expect_signed(const double *a, const double *b, size_t count, RankTest expected) {
    for (int swapped = 0; swapped < 2; swapped++) {
        RankTest test;
        ck_assert(wilcoxon_signed_rank(swapped ? b : a, swapped ? a : b, count, &test));
        ck_assert_double_eq(test.statistic, expected.statistic);
        ck_assert_double_eq_tol(test.p_value, expected.p_value, 1e-12);
    }
}

static void expect_sum(const double *a, size_t m, const double *b, size_t n, RankTest expected) {
    RankTest test, swapped;
    ck_assert(wilcoxon_rank_sum(a, m, b, n, &test) && wilcoxon_rank_sum(b, n, a, m, &swapped));
    ck_assert_double_eq(test.statistic, expected.statistic);
    ck_assert_double_eq(swapped.statistic, (double)(m * n) - expected.statistic);
    ck_assert_double_eq_tol(test.p_value, expected.p_value, 1e-12);
    ck_assert_double_eq_tol(swapped.p_value, expected.p_value, 1e-12);
}

START_TEST(signed_rank_is_exact_for_few_distinct_pairs) {
    expect_signed(A, B, 12, (RankTest){9, 0.01611328125});
}
END_TEST

START_TEST(signed_rank_drops_zeros_and_averages_ties) {
    expect_signed(TIED_A, TIED_B, 12, (RankTest){6, 0.025983679544573802});
}
END_TEST

START_TEST(signed_rank_is_normal_for_many_pairs) {
    double a[60], zeros[60] = {0};
    for (int i = 0; i < 60; i++)
        a[i] = sin(i + 1) + 0.2;
    expect_signed(a, zeros, 60, (RankTest){584, 0.014822355953141709});
}
END_TEST

START_TEST(rank_sum_matches_in_each_of_its_forms) {
    expect_sum(A, 6, B, 12, (RankTest){52, 0.15050635638870935});
    expect_sum(A, 12, B, 12, (RankTest){105, 0.06060196971200614});
    expect_sum(TIED_A, 7, TIED_B, 12, (RankTest){56.5, 0.23111888182431528});
}
END_TEST

START_TEST(equal_samples_do_not_differ) {
    const double same[] = {2, 2, 2};
    expect_signed(same, same, 3, (RankTest){0, 1});
    expect_sum(same, 3, same, 2, (RankTest){3, 1});
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, signed_rank_is_exact_for_few_distinct_pairs);
    tcase_add_test(tests, signed_rank_drops_zeros_and_averages_ties);
    tcase_add_test(tests, signed_rank_is_normal_for_many_pairs);
    tcase_add_test(tests, rank_sum_matches_in_each_of_its_forms);
    tcase_add_test(tests, equal_samples_do_not_differ);
}
