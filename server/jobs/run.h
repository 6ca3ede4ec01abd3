/* One worker's fit, and the window through which other threads see and stop it. */
#pragma once

#include "jobs/deadline.h"
#include "jobs/service.h"

#include <pthread.h>

typedef enum {
    HALT_NONE,
    HALT_LOST,     /* cancelled, deleted, or now someone else's */
    HALT_OVERTIME, /* past --max-job-time */
    HALT_TOO_LONG, /* for the worker that takes only short jobs */
} Halt;

/* Times are in seconds on the coarse clock. */
typedef struct {
    Service *service;
    bool only_short;
    double overtime, too_long; /* constant during a fit */
    Deadline deadline;
    _Atomic Halt halt;
    _Atomic double report_due, preview_due;
    _Atomic double preview_wanted_until; /* by a watcher on another daemon */

    pthread_mutex_t mutex; /* guards the rest; never held while the store is called */
    bool active;
    Claim claim;
    Progress progress;
    bool progress_unsent; /* to the other daemons */
    SharedText *preview_unsent;
    double renewed_at;
} Run;

void run_init(Run *run, Service *service, bool only_short);
void run_destroy(Run *run);

/* Fits a claimed job and stores its end, or hands it back if the service stops or it proves too
 * long. */
void run_job(Run *run, JobRecord *job);

/* ---- From other threads; those with an id do nothing unless that job is running here ---- */

void run_cancel(Run *run, const JobId *id);
void run_want_preview(Run *run, const JobId *id);

/* Replaces `json` with the latest progress. */
void run_read_progress(Run *run, const JobId *id, Buffer *json);

/* Renews the lease when due, and passes progress on to the other daemons. */
void run_tend(Run *run);

/* Puts the job back in the queue without waiting for the fit to stop. */
void run_hand_back(Run *run);
