/* The parts that make up the daemon behind its HTTP face. They are set up before any other thread
 * starts, and each may then be used from any. */
#pragma once

#include "jobs/crew.h"
#include "jobs/hub.h"
#include "process/budget.h"
#include "process/clock.h"
#include "process/config.h"
#include "process/prometheus.h"
#include "store/store.h"

typedef struct Scheduler Scheduler;
typedef struct Webhook Webhook;

typedef struct {
    const Config *config;
    Store *store;
    Hub *hub;
    Crew *crew;
    Scheduler *scheduler;
    Webhook *webhook; /* or NULL */
    Budget budget;
    Metrics metrics;
    atomic_bool stopping;
    atomic_bool missed_end; /* a job's end could not be passed on to its watchers */
    uv_work_t keeper, janitor, announcer;
} Service;

/* Running jobs leave a quarter of the budget, so that they never lock out submissions. */
static inline size_t service_job_memory(const Service *service) {
    return service->budget.limit / 4 * 3;
}

/* Ends early when the service stops. */
static inline void service_sleep(const Service *service, double seconds) {
    const double step = 0.05, end = clock_seconds() + seconds;
    do
        clock_sleep(seconds < step ? seconds : step);
    while (!service->stopping && clock_seconds() < end);
}
