/* The parts that make up the daemon behind its HTTP face. They are set up before any other thread
 * starts, and each may then be used from any. */
#pragma once

#include "jobs/crew.h"
#include "jobs/hub.h"
#include "process/budget.h"
#include "process/config.h"
#include "process/metrics.h"
#include "store/store.h"

typedef struct Scheduler Scheduler;

typedef struct {
    const Config *config;
    Store *store;
    Hub *hub;
    Crew *crew;
    Scheduler *scheduler;
    Budget budget;
    Metrics metrics;
    atomic_bool stopping;
    atomic_bool missed_end; /* a job's end could not be passed on to its watchers */
    uv_work_t keeper;
} Service;

/* Opens the store and takes back the jobs that a crash interrupted. The caller closes the service
 * whatever the status. */
Status service_open(Service *service, const Config *config, uv_loop_t *loop, Error *error);

/* The threads of libuv's pool that the service keeps for itself. */
size_t service_thread_count(const Config *config);

/* Starts the workers. The loop then runs until service_stop has had its effect. */
void service_start(Service *service, uv_loop_t *loop);

/* Stops the fits and hands their jobs back to the queue. Does not wait. */
void service_stop(Service *service);

/* After the loop has ended. It must run once more. */
void service_close(Service *service);

/* Running jobs leave a quarter of the budget, so that they never lock out submissions. */
static inline size_t service_job_memory(const Service *service) {
    return service->budget.limit / 4 * 3;
}
