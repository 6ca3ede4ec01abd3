#include "jobs/crew.h"
#include "process/clock.h"
#include "support/runner.h"

#include <pthread.h>
#include <stdatomic.h>

enum { CALLERS = 3, OUTER = 7, INNER = 13, ROUNDS = 200 };

static Crew *crew;

static void count_inner(void *counts, size_t index) {
    ((int *)counts)[index]++;
}

static void run_inner(void *counts, size_t index) {
    crew_run(crew, INNER, count_inner, (int *)counts + index * INNER);
}

static void *run_rounds(void *counts) {
    for (int round = 0; round < ROUNDS; round++) {
        crew_enter(crew);
        crew_run(crew, OUTER, run_inner, counts);
        crew_leave(crew);
    }
    return NULL;
}

START_TEST(nested_loops_of_several_callers_run_each_task_once) {
    static const size_t CORES[] = {0, 1, 2, 8};
    crew = crew_create(CORES[_i]);
    int counts[CALLERS][OUTER * INNER] = {{0}};
    pthread_t callers[CALLERS];
    for (int i = 0; i < CALLERS; i++)
        ck_assert_int_eq(pthread_create(&callers[i], NULL, run_rounds, counts[i]), 0);
    for (int i = 0; i < CALLERS; i++) {
        pthread_join(callers[i], NULL);
        for (int task = 0; task < OUTER * INNER; task++)
            ck_assert_int_eq(counts[i][task], ROUNDS);
    }
    crew_destroy(crew);
}
END_TEST

/* Returns only when four tasks run at the same time. */
static void meet(void *arrived, size_t index) {
    (void)index;
    ++*(atomic_int *)arrived;
    while (*(atomic_int *)arrived < 4)
        clock_sleep(0.001);
}

START_TEST(every_idle_core_helps) {
    crew = crew_create(4);
    atomic_int arrived = 0;
    crew_enter(crew);
    crew_run(crew, 4, meet, &arrived);
    crew_leave(crew);
    ck_assert_int_eq(arrived, 4);
    crew_destroy(crew);
}
END_TEST

static void note_thread(void *threads, size_t index) {
    ((pthread_t *)threads)[index] = pthread_self();
    clock_sleep(0.001);
}

START_TEST(no_helper_competes_with_fits_for_a_core) {
    crew = crew_create(2);
    pthread_t threads[20];
    crew_enter(crew);
    crew_enter(crew);
    crew_run(crew, 20, note_thread, threads);
    for (int i = 0; i < 20; i++)
        ck_assert(pthread_equal(threads[i], pthread_self()));
    crew_destroy(crew);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, nested_loops_of_several_callers_run_each_task_once, 0, 4);
    tcase_add_test(tests, every_idle_core_helps);
    tcase_add_test(tests, no_helper_competes_with_fits_for_a_core);
}
