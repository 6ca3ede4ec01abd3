/* The workers: threads of libuv's pool that claim jobs from the store and run them.
 *
 * Jobs start strictly in turn, so one that needs much memory is not overtaken without end. When the
 * queue stalls, behind such a job or behind long fits, one spare worker takes the short jobs.
 *
 * The store is the queue. The one shortcut: when a worker is idle and nothing waits, a new job is
 * stored as already claimed and handed over in memory. Any thread, unless a comment says otherwise.
 */
#pragma once

#include "jobs/run.h"

typedef struct Worker Worker;

size_t scheduler_thread_count(const Config *config);
Scheduler *scheduler_create(Service *service);
void scheduler_destroy(Scheduler *scheduler);

/* On the loop. */
void scheduler_start(Scheduler *scheduler, uv_loop_t *loop);

/* Jobs run only from here on: those that a crash left running have to be told apart first. */
void scheduler_open(Scheduler *scheduler);
bool scheduler_is_open(Scheduler *scheduler);

/* Lets idle workers see that the service is stopping. */
void scheduler_stop(Scheduler *scheduler);

/* Says that the store may hold a job to claim. */
void scheduler_wake(Scheduler *scheduler);

/* An idle worker that is kept for the caller, or NULL if a job of that size has to queue. */
Worker *scheduler_reserve(Scheduler *scheduler, size_t memory);

/* Gives a reserved worker its job, and leaves the record empty. NULL lets the worker go. */
void scheduler_assign(Scheduler *scheduler, Worker *worker, JobRecord *job);

/* The run of worker `index`, or NULL past the last. */
Run *scheduler_run(Scheduler *scheduler, size_t index);
size_t scheduler_busy_workers(Scheduler *scheduler);

/* Calls `tell` on every worker's run. */
void scheduler_tell_runs(Scheduler *scheduler, void (*tell)(Run *, const JobId *), const JobId *id);
