/* Annealing and AMOSA alone, on problems with known solutions. */
#include "search/amosa.h"
#include "search/annealing.h"
#include "support/runner.h"

/* Rastrigin's function of two reals, and an integer whose best value is 7. */
static bool rastrigin(void *context, const double *x, size_t changed, double costs[2]) {
    (void)context;
    (void)changed;
    costs[0] = 20 + x[0] * x[0] + x[1] * x[1] - 10 * (cos(2 * PI * x[0]) + cos(2 * PI * x[1]));
    costs[1] = fabs(x[2] - 7);
    return fabs(x[0]) <= 5.12 && fabs(x[1]) <= 5.12;
}

/* Zitzler, Deb and Thiele's second problem. Its front is concave, f2 = 1 - f1^2, so no weighted sum
 * finds more of it than the ends. */
static bool zdt2(void *context, const double *x, size_t changed, double costs[2]) {
    (void)context;
    const double g = 1 + 9 * (x[1] + x[2]) / 2;
    costs[0] = x[0];
    costs[1] = g * (1 - pow(x[0] / g, 2));
    return changed == WALK_ALL || (x[changed] >= 0 && x[changed] <= 1);
}

static void ignore(void *context) {
    (void)context;
}

START_TEST(annealing_finds_the_global_minimum) {
    const WalkProblem problem = {3, (double[]){1, 1, 0}, {1, 1}, rastrigin, ignore, NULL};
    Scratch scratch = {0};
    Walk walk;
    Annealing annealing;
    ck_assert(walk_create(&walk, problem, (double[]){4, -3, 30}, random_seeded((uint64_t)_i, 0),
                          NULL, &scratch));
    ck_assert(annealing_create(&annealing, &walk, &scratch));
    AnnealingLevel level = annealing_level(&annealing, 1e4, 1000);
    ck_assert(!level.frozen);
    ck_assert_double_eq(level.cooling, ANNEALING_FASTEST_COOLING);
    ck_assert_int_le(annealing.crystallization[0], 3);

    double temperature = 100;
    for (int i = 0; i < 1000 && !level.frozen; i++, temperature *= level.cooling)
        level = annealing_level(&annealing, temperature, 1000);
    ck_assert(level.frozen);
    ck_assert_int_gt(annealing.crystallization[0] + annealing.crystallization[1], 20);
    ck_assert_double_lt(walk.best_cost, 1e-2);
    ck_assert_double_eq(walk.best[2], 7);
    scratch_free(&scratch);
}
END_TEST

START_TEST(amosa_spreads_over_a_concave_front) {
    enum { CAPACITY = 200, KEPT = 30 };
    const WalkProblem problem = {3, (double[]){0.1, 0.1, 0.1}, {0.5, 0.5}, zdt2, ignore, NULL};
    Scratch scratch = {0};
    Walk walk;
    Amosa amosa;
    ck_assert(walk_create(&walk, problem, (double[]){0.5, 0.9, 0.9}, random_seeded(1, 0), NULL,
                          &scratch));
    ck_assert(amosa_create(&amosa, &walk, CAPACITY, &scratch));
    for (int level = 0; level < 100; level++)
        amosa_level(&amosa, 500 * pow(0.95, level), 500);
    ck_assert_uint_le(amosa.count, CAPACITY);
    amosa_thin(&amosa, KEPT);

    ck_assert_uint_eq(amosa.count, KEPT);
    ck_assert_double_lt(amosa.archive[0].costs[0], 0.01);
    ck_assert_double_gt(amosa.archive[KEPT - 1].costs[0], 0.99);
    double least = INFINITY;
    for (size_t i = 0; i < KEPT; i++) {
        const Archived *entry = &amosa.archive[i];
        double costs[2];
        zdt2(NULL, entry->values, WALK_ALL, costs);
        ck_assert(costs[0] == entry->costs[0] && costs[1] == entry->costs[1]);
        least = min_double(least, walk_combined(&walk, costs));
        if (i == 0) /* the end of least f1 may have any f2 */
            continue;
        ck_assert_double_eq_tol(costs[1], 1 - costs[0] * costs[0], 0.02);
        ck_assert(costs[0] > entry[-1].costs[0] && costs[1] < entry[-1].costs[1]);
        ck_assert_double_lt(costs[0] - entry[-1].costs[0], 0.15);
    }
    ck_assert_double_eq(least, walk.best_cost);
    scratch_free(&scratch);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, annealing_finds_the_global_minimum, 1, 4);
    tcase_add_test(tests, amosa_spreads_over_a_concave_front);
}
