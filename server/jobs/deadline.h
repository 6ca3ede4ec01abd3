/* A fit's `time_limit`. The fit is told when it has passed, and then has its model measured. Since
 * no model is returned unmeasured, a measurement that overruns too makes the job fail. */
#pragma once

#include "base/observer.h"
#include "base/status.h"

#include <stdatomic.h>

/* Seconds, on the coarse clock. Any thread, once started. */
typedef struct {
    double time_limit, due, grace;
    _Atomic double give_up_at;
    atomic_bool gave_up;
} Deadline;

/* A `time_limit` of zero is none. */
void deadline_start(Deadline *deadline, double time_limit, size_t scan_bytes);

/* Folds a report into the progress so far, and notes whether the fit is measuring. */
void deadline_follow(Deadline *deadline, const Progress *report, Progress *progress);
StopReason deadline_check(Deadline *deadline, double now);

/* Gives the fit's status, with the error explained if it was the deadline that ended it. */
Status deadline_explain(const Deadline *deadline, Status status, Error *error);
