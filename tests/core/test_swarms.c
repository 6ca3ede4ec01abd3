/* Firefly and cuckoo alone, on standard functions whose minimum is 0. */
#include "search/cuckoo.h"
#include "search/firefly.h"
#include "support/runner.h"

static double sphere(void *context, const double *x) {
    double sum = 0;
    for (size_t i = 0; i < *(size_t *)context; i++)
        sum += (x[i] - 0.7) * (x[i] - 0.7);
    return sum;
}

static double rosenbrock(void *context, const double *x) {
    (void)context;
    return 100 * pow(x[1] - x[0] * x[0], 2) + pow(1 - x[0], 2);
}

static double rastrigin(void *context, const double *x) {
    double sum = 0;
    for (size_t i = 0; i < *(size_t *)context; i++)
        sum += 10 + x[i] * x[i] - 10 * cos(2 * PI * x[i]);
    return sum;
}

static double ackley(void *context, const double *x) {
    const size_t size = *(size_t *)context;
    double squares = 0, cosines = 0;
    for (size_t i = 0; i < size; i++) {
        squares += x[i] * x[i] / (double)size;
        cosines += cos(2 * PI * x[i]) / (double)size;
    }
    return 20 + exp(1) - 20 * exp(-0.2 * sqrt(squares)) - exp(cosines);
}

static const struct {
    double (*cost)(void *context, const double *x);
    size_t size;
    double minimiser;
} FUNCTIONS[] = {{sphere, 11, 0.7}, {rosenbrock, 2, 1}, {rastrigin, 2, 0}, {ackley, 5, 0}};

enum { FUNCTION_COUNT = 4, GENERATIONS = 600 };
typedef enum { FIREFLY, CUCKOO, IMPROVED_CUCKOO } Optimiser;

static void generation(Swarm *swarm, Optimiser optimiser, double elapsed) {
    const double gamma = 1 / (double)swarm->problem.size; /* squared distances grow with the size */
    if (optimiser == FIREFLY)
        firefly_generation(swarm, (FireflySettings){4 * pow(1e-5, elapsed), 1, gamma, 2});
    else
        cuckoo_generation(
            swarm, (CuckooSettings){optimiser == CUCKOO ? 0.25 : 0.5 - 0.4 * elapsed, 0.01, 1.5});
}

static bool run_finds_minimum(Optimiser optimiser, int function, uint64_t seed) {
    size_t size = FUNCTIONS[function].size;
    const SwarmProblem problem = {size, -4, 5, {0}, FUNCTIONS[function].cost, &size};
    Scratch scratch = {0};
    Swarm swarm;
    ck_assert(swarm_create(&swarm, problem, 30, random_seeded(seed, 0), NULL, &scratch));
    swarm_scatter(&swarm);
    for (int i = 0; i < GENERATIONS; i++)
        generation(&swarm, optimiser, (double)i / GENERATIONS);
    ck_assert_double_eq(swarm.best_cost, problem.cost(&size, swarm.best));
    bool found = swarm.best_cost < 1e-3;
    for (size_t i = 0; i < size; i++)
        found = found && fabs(swarm.best[i] - FUNCTIONS[function].minimiser) < 0.01;
    scratch_free(&scratch);
    return found;
}

/* Of the hundred minima of Rastrigin's function, fireflies settle in the lowest in about a third of
 * their runs. Every other run must succeed. */
START_TEST(each_optimiser_finds_each_minimum) {
    const Optimiser optimiser = (Optimiser)(_i / FUNCTION_COUNT);
    const int function = _i % FUNCTION_COUNT;
    const bool chancy = optimiser == FIREFLY && FUNCTIONS[function].cost == rastrigin;
    int found = 0;
    for (uint64_t seed = 1; seed <= (chancy ? 20 : 3); seed++)
        found += run_finds_minimum(optimiser, function, seed);
    ck_assert_int_ge(found, 3);
}
END_TEST

static double flat(void *context, const double *x) {
    (void)context;
    (void)x;
    return 1;
}

START_TEST(a_firefly_moves_towards_the_brighter_ones_the_brightest_last) {
    size_t size = 1;
    Scratch scratch = {0};
    Swarm swarm;
    ck_assert(swarm_create(&swarm, (SwarmProblem){1, 0, 1, {0}, sphere, &size}, 3,
                           random_seeded(1, 0), NULL, &scratch));
    swarm_seed(&swarm, (double[]){0.1, 0.6, 1}, 3, (double[]){1, 1});
    firefly_generation(&swarm, (FireflySettings){0, 0.8, 2, 3});
    double dimmest = 0.1;
    dimmest += 0.8 * exp(-2 * pow(1 - dimmest, 3)) * (1 - dimmest);
    dimmest += 0.8 * exp(-2 * pow(0.6 - dimmest, 3)) * (0.6 - dimmest);
    ck_assert_double_eq_tol(*swarm_position(&swarm, 0), dimmest, 1e-14);
    ck_assert_double_eq(*swarm_position(&swarm, 1), 0.6);
    ck_assert_double_eq_tol(*swarm_position(&swarm, 2), 1 - 0.4 * 0.8 * exp(-2 * 0.064), 1e-14);
    scratch_free(&scratch);
}
END_TEST

START_TEST(positions_are_clamped_and_sorted_in_two_runs) {
    enum { FIRST = 300, SECOND = 7, SIZE = FIRST + SECOND + 3 };
    Scratch scratch = {0};
    Swarm swarm;
    Random random = random_seeded(2, 0);
    ck_assert(swarm_create(&swarm, (SwarmProblem){SIZE, 0, 1, {FIRST, SECOND}, flat, NULL}, 2,
                           random, NULL, &scratch));
    double expected[SIZE];
    for (size_t i = 0; i < SIZE; i++)
        expected[i] = clamp(swarm.positions[i] = 1.2 * random_uniform(&random) - 0.1, 0, 1);
    sort_doubles(expected, FIRST);
    sort_doubles(expected + FIRST, SECOND);
    swarm_evaluate(&swarm, swarm.positions);
    for (size_t i = 0; i < SIZE; i++)
        ck_assert_double_eq(swarm.positions[i], expected[i]);
    scratch_free(&scratch);
}
END_TEST

START_TEST(every_instruction_set_gives_the_same_bits) {
    size_t size = 19;
    double reference = NAN;
    for (LanesLevel level = LANES_PORTABLE; level <= lanes_level(); level++) {
        Scratch scratch = {0};
        Swarm swarm;
        ck_assert(swarm_create(&swarm, (SwarmProblem){size, -4, 5, {0}, rastrigin, &size}, 10,
                               random_seeded(3, 0), NULL, &scratch));
        swarm.level = level;
        swarm_scatter(&swarm);
        for (int i = 0; i < 40; i++)
            generation(&swarm, i % 2 ? FIREFLY : CUCKOO, i / 40.0);
        if (level == LANES_PORTABLE)
            reference = swarm.costs[0];
        ck_assert_double_eq(swarm.costs[0], reference);
        scratch_free(&scratch);
    }
}
END_TEST

START_TEST(mantegnas_factor_has_its_published_values) {
    ck_assert_double_eq_tol(mantegna_sigma(1.5), 0.6966, 5e-5);
    ck_assert_double_eq_tol(mantegna_sigma(1), 1, 1e-14); /* Cauchy's distribution */
}
END_TEST

START_TEST(the_series_agree_with_the_c_library) {
    for (int i = -500; i <= 500; i++) {
        const double share = i / 500.0, x = exp(200 * share) * 1.1;
        ck_assert_double_eq_tol(lanes_log(lanes_all(x))[3], log(x), 1e-9);
        ck_assert_double_eq_tol(lanes_exp(lanes_all(600 * share))[3] / exp(600 * share), 1, 1e-9);
        ck_assert_double_eq_tol(lanes_sin(lanes_all(PI / 2 * share))[3], sin(PI / 2 * share), 1e-9);
    }
}
END_TEST

/* Kolmogorov and Smirnov's two-sample test against the formula as published, at the 0.1% level. */
START_TEST(levy_steps_are_distributed_as_mantegnas) {
    enum { COUNT = 40000 };
    static Ranked both[2 * COUNT];
    Random random = random_seeded(4, 0);
    RandomLanes lanes;
    random_lanes_seed(&lanes, &random);
    for (size_t i = 0; i < COUNT; i++) {
        const double u = random_normal(&random), v = random_normal(&random);
        both[i] = (Ranked){u / pow(fabs(v), 1 / 1.5) * random_normal(&random), 0};
        both[COUNT + i] = (Ranked){random_lanes_levy(&lanes, 1.5)[i % LANES], 1};
    }
    sort_ranked(both, 2 * (size_t)COUNT);
    double lead = 0, largest = 0;
    for (size_t i = 0; i < 2 * (size_t)COUNT; i++) {
        lead += both[i].index ? 1 : -1;
        largest = max_double(largest, fabs(lead) / COUNT);
    }
    ck_assert_double_lt(largest, 1.95 * sqrt(2.0 / COUNT));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_optimiser_finds_each_minimum, 0, 3 * FUNCTION_COUNT);
    tcase_add_test(tests, a_firefly_moves_towards_the_brighter_ones_the_brightest_last);
    tcase_add_test(tests, positions_are_clamped_and_sorted_in_two_runs);
    tcase_add_test(tests, every_instruction_set_gives_the_same_bits);
    tcase_add_test(tests, mantegnas_factor_has_its_published_values);
    tcase_add_test(tests, the_series_agree_with_the_c_library);
    tcase_add_test(tests, levy_steps_are_distributed_as_mantegnas);
}
