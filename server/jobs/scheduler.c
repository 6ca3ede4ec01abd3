#include "jobs/scheduler.h"

#include "process/clock.h"

#include <stdlib.h>

/* A job with this many crashes fails at the next. Two such jobs never run side by side, so one
 * that only kept a culprit company gets its last try without it. */
enum { SUSPECT_CRASHES = STORE_MAX_CRASHES - 1 };

/* Seconds without a start after which the queue counts as stalled. */
static const double STALL_SECONDS = 1;

typedef enum { WORKER_IDLE, WORKER_RESERVED, WORKER_BUSY } WorkerState;

struct Worker {
    Scheduler *scheduler;
    uv_work_t work;
    pthread_cond_t called;
    WorkerState state;
    size_t memory; /* charged to the budget */
    JobRecord job;
    Run run;
};

struct Scheduler {
    Service *service;
    pthread_mutex_t mutex; /* guards what follows, and each worker's state */
    bool open;
    bool may_have_work;  /* cleared before a claim, so that a job queued during it sets it again */
    bool may_have_short; /* the same, for the spare worker */
    bool blocked;        /* the job whose turn it is waits for memory */
    double started_at;   /* when a regular worker last began a job */
    bool claiming;       /* claims go one at a time: each must see the memory of the last */
    bool suspect_running;
    size_t memory, count;
    Worker workers[]; /* the last is the spare one */
};

size_t scheduler_thread_count(const Config *config) {
    return config->workers + (config->workers > 0);
}

Scheduler *scheduler_create(Service *service) {
    const size_t count = scheduler_thread_count(service->config);
    Scheduler *scheduler = calloc(1, sizeof *scheduler + count * sizeof(Worker));
    if (!scheduler)
        return NULL;
    scheduler->service = service;
    scheduler->count = count;
    scheduler->may_have_work = scheduler->may_have_short = true;
    pthread_mutex_init(&scheduler->mutex, NULL);
    for (Worker *worker = scheduler->workers; worker < scheduler->workers + count; worker++) {
        worker->scheduler = scheduler;
        worker->work.data = worker;
        pthread_cond_init(&worker->called, NULL);
        run_init(&worker->run, service, worker + 1 == scheduler->workers + count);
    }
    return scheduler;
}

void scheduler_destroy(Scheduler *scheduler) {
    for (size_t i = 0; i < scheduler->count; i++) {
        pthread_cond_destroy(&scheduler->workers[i].called);
        run_destroy(&scheduler->workers[i].run);
    }
    pthread_mutex_destroy(&scheduler->mutex);
    free(scheduler);
}

/* ---- With the mutex held ---- */

/* Of the regular workers. */
static Worker *first_idle(Scheduler *scheduler) {
    for (size_t i = 0; i + 1 < scheduler->count; i++)
        if (scheduler->workers[i].state == WORKER_IDLE)
            return &scheduler->workers[i];
    return NULL;
}

static bool is_stalled(Scheduler *scheduler) {
    const bool none_can_start =
        !first_idle(scheduler) || (scheduler->blocked && !scheduler->may_have_work);
    return none_can_start && clock_seconds() - scheduler->started_at > STALL_SECONDS;
}

static bool should_claim(Scheduler *scheduler, const Worker *worker) {
    if (!scheduler->open || scheduler->claiming || worker->state != WORKER_IDLE)
        return false;
    return worker->run.only_short ? scheduler->may_have_short && is_stalled(scheduler)
                                  : scheduler->may_have_work;
}

static void call_idle_worker(Scheduler *scheduler) {
    for (Worker *worker = scheduler->workers; worker < scheduler->workers + scheduler->count;
         worker++)
        if (should_claim(scheduler, worker)) {
            pthread_cond_signal(&worker->called);
            return;
        }
}

static void note_work(Scheduler *scheduler) {
    scheduler->may_have_work = scheduler->may_have_short = true;
    call_idle_worker(scheduler);
}

static size_t memory_left(const Scheduler *scheduler) {
    const size_t share = service_job_memory(scheduler->service);
    const size_t of_share = share > scheduler->memory ? share - scheduler->memory : 0;
    const size_t of_budget = budget_left(&scheduler->service->budget);
    return of_share < of_budget ? of_share : of_budget;
}

static void charge(Worker *worker, size_t memory) {
    if (!worker->run.only_short)
        worker->scheduler->started_at = clock_seconds();
    worker->memory = memory;
    worker->scheduler->memory += memory;
    budget_charge(&worker->scheduler->service->budget, memory);
}

static void make_idle(Worker *worker) {
    worker->scheduler->memory -= worker->memory;
    budget_return(&worker->scheduler->service->budget, worker->memory);
    worker->memory = 0;
    worker->state = WORKER_IDLE;
}

/* Lets go of the mutex while it asks the store. */
static void claim(Scheduler *scheduler, Worker *worker) {
    const ClaimBounds bounds = {.memory = memory_left(scheduler),
                                .hopeless = service_job_memory(scheduler->service),
                                .crashes =
                                    scheduler->suspect_running ? SUSPECT_CRASHES - 1 : INT64_MAX,
                                .only_short = worker->run.only_short};
    *(bounds.only_short ? &scheduler->may_have_short : &scheduler->may_have_work) = false;
    scheduler->claiming = true;
    worker->state = WORKER_RESERVED;
    pthread_mutex_unlock(&scheduler->mutex);
    const StoreResult result = store_claim(scheduler->service->store, &bounds, &worker->job);
    pthread_mutex_lock(&scheduler->mutex);
    scheduler->claiming = false;
    if (!bounds.only_short)
        scheduler->blocked = result == STORE_BLOCKED;
    worker->state = result == STORE_OK ? WORKER_BUSY : WORKER_IDLE;
    if (result != STORE_OK) {
        job_record_free(&worker->job);
        call_idle_worker(scheduler);
        return;
    }
    charge(worker, worker->job.memory > bounds.hopeless ? 0 : worker->job.memory);
    scheduler->suspect_running |= worker->job.crashes >= SUSPECT_CRASHES;
    note_work(scheduler);
}

/* Lets go of the mutex while the job runs. */
static void run(Scheduler *scheduler, Worker *worker) {
    pthread_mutex_unlock(&scheduler->mutex);
    run_job(&worker->run, &worker->job);
    job_record_free(&worker->job);
    pthread_mutex_lock(&scheduler->mutex);
    if (worker->job.crashes >= SUSPECT_CRASHES)
        scheduler->suspect_running = false;
    make_idle(worker);
    note_work(scheduler); /* a job may have been waiting for this one's memory */
}

/* ---- Without it ---- */

static void worker_main(uv_work_t *work) {
    Worker *worker = work->data;
    Scheduler *scheduler = worker->scheduler;
    pthread_mutex_lock(&scheduler->mutex);
    while (worker->state != WORKER_IDLE || !scheduler->service->stopping) {
        if (worker->state == WORKER_BUSY)
            run(scheduler, worker);
        else if (should_claim(scheduler, worker))
            claim(scheduler, worker);
        else
            pthread_cond_wait(&worker->called, &scheduler->mutex);
    }
    pthread_mutex_unlock(&scheduler->mutex);
}

void scheduler_start(Scheduler *scheduler, uv_loop_t *loop) {
    for (size_t i = 0; i < scheduler->count; i++)
        uv_queue_work(loop, &scheduler->workers[i].work, worker_main, NULL);
}

void scheduler_open(Scheduler *scheduler) {
    pthread_mutex_lock(&scheduler->mutex);
    scheduler->open = true;
    call_idle_worker(scheduler);
    pthread_mutex_unlock(&scheduler->mutex);
}

bool scheduler_is_open(Scheduler *scheduler) {
    pthread_mutex_lock(&scheduler->mutex);
    const bool open = scheduler->open;
    pthread_mutex_unlock(&scheduler->mutex);
    return open;
}

void scheduler_stop(Scheduler *scheduler) {
    pthread_mutex_lock(&scheduler->mutex);
    for (size_t i = 0; i < scheduler->count; i++)
        pthread_cond_signal(&scheduler->workers[i].called);
    pthread_mutex_unlock(&scheduler->mutex);
}

void scheduler_wake(Scheduler *scheduler) {
    pthread_mutex_lock(&scheduler->mutex);
    note_work(scheduler);
    pthread_mutex_unlock(&scheduler->mutex);
}

Worker *scheduler_reserve(Scheduler *scheduler, size_t memory) {
    pthread_mutex_lock(&scheduler->mutex);
    const bool nothing_waits =
        scheduler->open && !scheduler->may_have_work && !scheduler->claiming && !scheduler->blocked;
    const bool may_start =
        nothing_waits && !scheduler->service->stopping && memory <= memory_left(scheduler);
    Worker *worker = may_start ? first_idle(scheduler) : NULL;
    if (worker) {
        worker->state = WORKER_RESERVED;
        charge(worker, memory);
    }
    pthread_mutex_unlock(&scheduler->mutex);
    return worker;
}

void scheduler_assign(Scheduler *scheduler, Worker *worker, JobRecord *job) {
    pthread_mutex_lock(&scheduler->mutex);
    if (job) {
        worker->job = *job;
        worker->state = WORKER_BUSY;
        *job = (JobRecord){0};
    } else {
        make_idle(worker);
    }
    pthread_mutex_unlock(&scheduler->mutex);
    pthread_cond_signal(&worker->called);
}

Run *scheduler_run(Scheduler *scheduler, size_t index) {
    return index < scheduler->count ? &scheduler->workers[index].run : NULL;
}

size_t scheduler_busy_workers(Scheduler *scheduler) {
    size_t busy = 0;
    pthread_mutex_lock(&scheduler->mutex);
    for (size_t i = 0; i < scheduler->count; i++)
        busy += scheduler->workers[i].state == WORKER_BUSY;
    pthread_mutex_unlock(&scheduler->mutex);
    return busy;
}

void scheduler_tell_runs(Scheduler *scheduler, void (*tell)(Run *, const JobId *),
                         const JobId *id) {
    for (size_t i = 0; i < scheduler->count; i++)
        tell(&scheduler->workers[i].run, id);
}
