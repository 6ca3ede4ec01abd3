#include "jobs/crew.h"

#include "process/clock.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/queue.h>

/* Waking a thread takes about as long as a short task, so a thread that expects more work looks
 * out for it this long before it sleeps. */
static const double SPIN_SECONDS = 200e-6;

enum { HELPER_STACK = 8 << 20 };

/* One call of crew_run; it lives on the caller's stack. */
typedef struct Batch {
    ParallelTask task;
    void *argument;
    size_t count;
    atomic_size_t next, helpers;
    TAILQ_ENTRY(Batch) link;
} Batch;

struct Crew {
    size_t cores, thread_count;
    atomic_size_t busy;   /* fits and helpers that compute */
    atomic_size_t offers; /* rises whenever a helper might find work */
    pthread_mutex_t mutex;
    pthread_cond_t offered, helper_left;
    TAILQ_HEAD(, Batch) batches; /* oldest first: outer loops have the longer tasks */
    size_t sleepers;
    bool stopping;
    pthread_t threads[];
};

/* Yielding leaves the core to any thread that has real work. */
static bool spin_while_equal(const atomic_size_t *value, size_t old) {
    const double end = clock_seconds() + SPIN_SECONDS;
    while (*value == old) {
        if (clock_seconds() > end)
            return false;
        sched_yield();
    }
    return true;
}

static bool run_next(Batch *batch) {
    const size_t index = batch->next++;
    if (index < batch->count)
        batch->task(batch->argument, index);
    return index < batch->count;
}

/* With the mutex held. */
static Batch *find_work(Crew *crew) {
    Batch *batch = crew->busy < crew->cores ? TAILQ_FIRST(&crew->batches) : NULL;
    while (batch && batch->next >= batch->count)
        batch = TAILQ_NEXT(batch, link);
    return batch;
}

/* With the mutex held. Each helper that joins calls the next. */
static void offer(Crew *crew) {
    crew->offers++;
    if (crew->sleepers && find_work(crew))
        pthread_cond_signal(&crew->offered);
}

/* Called and returns with the mutex held. */
static void help(Crew *crew, Batch *batch) {
    batch->helpers++;
    crew->busy++;
    offer(crew);
    pthread_mutex_unlock(&crew->mutex);
    while (crew->busy <= crew->cores && run_next(batch)) {
    }
    pthread_mutex_lock(&crew->mutex);
    crew->busy--;
    if (--batch->helpers == 0)
        pthread_cond_broadcast(&crew->helper_left);
}

static void *helper_main(void *argument) {
    Crew *crew = argument;
    bool expects_more = false;
    pthread_mutex_lock(&crew->mutex);
    while (!crew->stopping) {
        Batch *batch = find_work(crew);
        if (batch) {
            help(crew, batch);
            expects_more = true;
        } else if (expects_more && crew->busy < crew->cores) {
            const size_t offers = crew->offers;
            pthread_mutex_unlock(&crew->mutex);
            expects_more = spin_while_equal(&crew->offers, offers);
            pthread_mutex_lock(&crew->mutex);
        } else {
            crew->sleepers++;
            pthread_cond_wait(&crew->offered, &crew->mutex);
            crew->sleepers--;
            expects_more = true;
        }
    }
    pthread_mutex_unlock(&crew->mutex);
    return NULL;
}

Crew *crew_create(size_t cores) {
    Crew *crew = calloc(1, sizeof *crew + cores * sizeof *crew->threads);
    if (!crew)
        return NULL;
    crew->cores = cores;
    pthread_mutex_init(&crew->mutex, NULL);
    pthread_cond_init(&crew->offered, NULL);
    pthread_cond_init(&crew->helper_left, NULL);
    TAILQ_INIT(&crew->batches);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, HELPER_STACK);
    while (cores > 1 && crew->thread_count < cores &&
           !pthread_create(&crew->threads[crew->thread_count], &attributes, helper_main, crew))
        crew->thread_count++;
    pthread_attr_destroy(&attributes);
    return crew;
}

void crew_destroy(Crew *crew) {
    pthread_mutex_lock(&crew->mutex);
    crew->stopping = true;
    pthread_cond_broadcast(&crew->offered);
    pthread_mutex_unlock(&crew->mutex);
    for (size_t i = 0; i < crew->thread_count; i++)
        pthread_join(crew->threads[i], NULL);
    pthread_cond_destroy(&crew->helper_left);
    pthread_cond_destroy(&crew->offered);
    pthread_mutex_destroy(&crew->mutex);
    free(crew);
}

void crew_enter(Crew *crew) {
    crew->busy++;
}

void crew_leave(Crew *crew) {
    pthread_mutex_lock(&crew->mutex);
    crew->busy--;
    offer(crew);
    pthread_mutex_unlock(&crew->mutex);
}

/* A caller that has to sleep gives up its core, to the loops nested in the tasks it waits for. */
static void await_helpers(Crew *crew, const Batch *batch) {
    size_t helpers;
    while ((helpers = batch->helpers) > 0 && spin_while_equal(&batch->helpers, helpers)) {
    }
    if (helpers == 0)
        return;
    crew_leave(crew);
    pthread_mutex_lock(&crew->mutex);
    while (batch->helpers > 0)
        pthread_cond_wait(&crew->helper_left, &crew->mutex);
    pthread_mutex_unlock(&crew->mutex);
    crew_enter(crew);
}

void crew_run(Crew *crew, size_t count, ParallelTask task, void *argument) {
    Batch batch = {.task = task, .argument = argument, .count = count};
    pthread_mutex_lock(&crew->mutex);
    TAILQ_INSERT_TAIL(&crew->batches, &batch, link);
    offer(crew);
    pthread_mutex_unlock(&crew->mutex);
    while (run_next(&batch)) {
    }
    pthread_mutex_lock(&crew->mutex);
    TAILQ_REMOVE(&crew->batches, &batch, link);
    pthread_mutex_unlock(&crew->mutex);
    await_helpers(crew, &batch);
}
