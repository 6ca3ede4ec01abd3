/* A fit's `time_limit`. The fit is told when it has passed, and then has its model measured. Since
 * no model is returned unmeasured, a measurement that overruns too makes the job fail. */
#pragma once

#include "base/observer.h"
#include "base/status.h"

#include <stdatomic.h>

/* Seconds. Any thread, once started. */
typedef struct {
    double time_limit, grace;
    double due;                  /* on the coarse clock */
    atomic_int measurements;     /* under way */
    _Atomic double give_up_at;   /* on the coarse clock, for the latest of them */
    _Atomic double give_up_work; /* on the process's processor clock; both must have passed */
    atomic_bool gave_up;
} Deadline;

/* A `time_limit` of zero is none. */
void deadline_start(Deadline *deadline, double time_limit, size_t scan_bytes);

/* For the observer's `measuring` and `stop`. */
void deadline_note_measuring(Deadline *deadline, bool begins);
StopReason deadline_check(Deadline *deadline, double now);

/* Gives the fit's status, with the error explained if it was the deadline that ended it. */
Status deadline_explain(const Deadline *deadline, Status status, Error *error);
