/* The minimax linear programme, against Chebyshev's best approximations. */
#include "base/vec3.h"
#include "linalg/minimax.h"
#include "support/runner.h"

enum { ROWS = 841, MOST = MINIMAX_MAX_UNKNOWNS };

/* Of degree below n, the polynomial nearest to t^n on [-1, 1] misses by 2^(1 - n). The rows hold
 * the extremes of every Chebyshev polynomial up to degree 8. */
START_TEST(the_best_polynomial_is_chebyshevs) {
    const size_t n = (size_t)_i;
    static double residuals[ROWS], jacobian[ROWS * MOST];
    for (size_t i = 0; i < ROWS; i++) {
        const double t = cos(PI * (double)i / (ROWS - 1));
        residuals[i] = pow(t, (double)n);
        for (size_t k = 0; k < n; k++)
            jacobian[i * n + k] = pow(t, (double)k);
    }
    double step[MOST];
    Minimax problem = {.goal = MINIMAX_LARGEST,
                       .rows = ROWS,
                       .unknowns = n,
                       .residuals = residuals,
                       .jacobian = jacobian,
                       .box = (double[MOST]){9, 9, 9, 9, 9, 9, 9, 9}};
    ck_assert_double_eq_tol(minimax_solve(&problem, step), pow(2, 1 - (double)n), 1e-11);
    problem.goal = MINIMAX_RANGE;
    ck_assert_double_eq_tol(minimax_solve(&problem, step), pow(2, 2 - (double)n), 1e-11);
    ck_assert_double_eq_tol(step[0], 0, 1e-11); /* a constant changes no range */
}
END_TEST

START_TEST(the_box_limits_a_step_and_can_hold_an_unknown) {
    double step[2];
    Minimax problem = {.goal = MINIMAX_HIGHEST,
                       .rows = 2,
                       .unknowns = 2,
                       .residuals = (double[]){3, 1},
                       .jacobian = (double[]){1, 1, 2, 1},
                       .box = (double[]){0.5, 0}};
    ck_assert_double_eq_tol(minimax_solve(&problem, step), 2.5, 1e-12);
    ck_assert_double_eq_tol(step[0], -0.5, 1e-12);
    ck_assert_double_eq(step[1], 0);
    problem.goal = MINIMAX_LOWEST;
    ck_assert_double_eq_tol(minimax_solve(&problem, step), -2, 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_best_polynomial_is_chebyshevs, 1, MOST + 1);
    tcase_add_test(tests, the_box_limits_a_step_and_can_hold_an_unknown);
}
