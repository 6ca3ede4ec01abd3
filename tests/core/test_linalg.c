#include "base/order.h"
#include "base/random.h"
#include "linalg/band.h"
#include "linalg/dense.h"
#include "support/runner.h"

#include <lapacke.h>
#include <string.h>

START_TEST(band_solves_match_lapack) {
    enum { MOST = 150, SIDES = 3 };
    static const size_t shapes[][2] = {{1, 0},   {9, 0}, {2, 1},     {40, 1},    {40, 7},
                                       {12, 11}, {5, 8}, {MOST, 33}, {MOST, 100}};
    static double values[MOST * MOST], lapack_values[MOST * MOST];
    double sides[SIDES * MOST], expected[SIDES * MOST];
    Band band = {shapes[_i][0], shapes[_i][1], values};
    Random random = random_seeded(1, (uint64_t)_i);
    for (size_t column = 0; column < band.size; column++)
        for (size_t row = column; row < band.size && row <= column + band.width; row++)
            *band_at(&band, row, column) =
                row == column ? (double)band.width + 1 : random_uniform(&random) - 0.5;
    for (size_t i = 0; i < SIDES * band.size; i++)
        sides[i] = expected[i] = random_normal(&random);
    memcpy(lapack_values, values, sizeof values);
    const int size = (int)band.size, width = (int)band.width;
    ck_assert_int_eq(LAPACKE_dpbsv(LAPACK_COL_MAJOR, 'L', size, width, SIDES, lapack_values,
                                   width + 1, expected, size),
                     0);
    ck_assert(band_factor(&band));
    band_solve(&band, sides, SIDES);
    for (size_t i = 0; i < SIDES * band.size; i++)
        ck_assert_double_eq_tol(sides[i], expected[i], 1e-13);
}
END_TEST

START_TEST(a_band_that_is_not_positive_definite_is_refused) {
    const double couplings[] = {1, 2, NAN, INFINITY};
    ck_assert(!band_factor(&(Band){2, 1, (double[]){1, couplings[_i], 1, 0}}));
}
END_TEST

START_TEST(least_squares_finds_the_regression_line) {
    double matrix[] = {1, 1, 1, 1, 1, 2, 3, 4}, side[] = {6, 5, 7, 10};
    size_t rank;
    ck_assert(dense_least_squares(4, 2, matrix, side, 1, 1e-12, &rank));
    ck_assert_uint_eq(rank, 2);
    ck_assert_double_eq_tol(side[0], 3.5, 1e-13);
    ck_assert_double_eq_tol(side[1], 1.4, 1e-13);
}
END_TEST

START_TEST(least_squares_takes_the_least_norm_and_refuses_nan) {
    double matrix[] = {1, 2, 2, 4, 2, 4}, sides[] = {9, 18, 0, -18, -36, 0};
    size_t rank;
    ck_assert(dense_least_squares(2, 3, matrix, sides, 2, 1e-12, &rank));
    ck_assert_uint_eq(rank, 1);
    for (size_t i = 0; i < 6; i++)
        ck_assert_double_eq_tol(sides[i], ((double[]){1, 2, 2, -2, -4, -4})[i], 1e-13);
    ck_assert(!dense_least_squares(2, 1, (double[]){1, NAN}, (double[]){1, 1}, 1, 1e-12, NULL));
}
END_TEST

START_TEST(the_second_differences_modes_are_sines) {
    enum { SIZE = 6 };
    double matrix[SIZE][SIZE], values[SIZE];
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++)
            matrix[i][j] = 2 * (i == j) - (i == j + 1) - (j == i + 1);
    ck_assert(dense_eigen(SIZE, (double *)matrix, values));
    for (int k = 0; k < SIZE; k++) {
        const double angle = (k + 1) * PI / (SIZE + 1);
        const double factor = copysign(sqrt(2.0 / (SIZE + 1)), matrix[k][0]);
        ck_assert_double_eq_tol(values[k], 2 - 2 * cos(angle), 1e-13);
        for (int i = 0; i < SIZE; i++)
            ck_assert_double_eq_tol(matrix[k][i], factor * sin((i + 1) * angle), 1e-13);
    }
}
END_TEST

START_TEST(selection_matches_a_sort) {
    enum { MOST = 70 };
    Random random = random_seeded(2, (uint64_t)_i);
    for (size_t count = 1; count <= MOST; count += 1 + count / 4) {
        double values[MOST], sorted[MOST], copy[MOST];
        for (size_t i = 0; i < count; i++) {
            const double patterns[] = {
                random_normal(&random),        (double)(i % 3), 7, (double)i, -(double)i,
                (double)min_size(i, count - i)};
            values[i] = sorted[i] = patterns[_i];
        }
        sort_doubles(sorted, count);
        for (size_t rank = 0; rank < count; rank++) {
            memcpy(copy, values, count * sizeof *copy);
            ck_assert(rank == 0 || sorted[rank - 1] <= sorted[rank]);
            ck_assert_double_eq(select_rank(copy, count, rank), sorted[rank]);
        }
    }
}
END_TEST

START_TEST(equal_keys_sort_by_index) {
    Ranked items[] = {{2, 3}, {-1, 4}, {2, 1}, {0.5, 0}, {2, 2}};
    sort_ranked(items, 5);
    for (size_t i = 0; i < 5; i++)
        ck_assert_uint_eq(items[i].index, ((size_t[]){4, 0, 1, 2, 3})[i]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, band_solves_match_lapack, 0, 9);
    tcase_add_loop_test(tests, a_band_that_is_not_positive_definite_is_refused, 0, 4);
    tcase_add_test(tests, least_squares_finds_the_regression_line);
    tcase_add_test(tests, least_squares_takes_the_least_norm_and_refuses_nan);
    tcase_add_test(tests, the_second_differences_modes_are_sines);
    tcase_add_loop_test(tests, selection_matches_a_sort, 0, 6);
    tcase_add_test(tests, equal_keys_sort_by_index);
}
