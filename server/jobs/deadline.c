#include "jobs/deadline.h"

#include "process/clock.h"

#include <math.h>
#include <string.h>

/* Measuring gets this long past the limit: about ten times what a model that follows its points
 * needs, so that only a tangle, which is near every point in many places, is given up. */
static const double GRACE_SECONDS = 1, GRACE_SECONDS_A_BYTE = 1e-6;

void deadline_start(Deadline *deadline, double time_limit, size_t scan_bytes) {
    deadline->time_limit = time_limit;
    deadline->due = time_limit > 0 ? clock_coarse_seconds() + time_limit : INFINITY;
    deadline->grace = GRACE_SECONDS + GRACE_SECONDS_A_BYTE * (double)scan_bytes;
    deadline->give_up_at = INFINITY;
    deadline->gave_up = false;
}

void deadline_follow(Deadline *deadline, const Progress *report, Progress *progress) {
    const bool measuring = strcmp(report->phase, "measuring") == 0;
    if (!measuring)
        deadline->give_up_at = INFINITY;
    else if (isinf(deadline->give_up_at))
        deadline->give_up_at = fmax(deadline->due, clock_coarse_seconds()) + deadline->grace;
    const double fraction = fmin(1, fmax(progress->fraction, report->fraction));
    if (measuring && report->fraction == 0)
        progress->phase = report->phase; /* it has no figures of its own */
    else
        *progress = *report;
    progress->fraction = fraction;
}

StopReason deadline_check(Deadline *deadline, double now) {
    if (now > deadline->give_up_at)
        deadline->gave_up = true;
    return deadline->gave_up ? STOP_CANCEL : now > deadline->due ? STOP_DEADLINE : STOP_NONE;
}

Status deadline_explain(const Deadline *deadline, Status status, Error *error) {
    if (status == STATUS_OK || !deadline->gave_up)
        return status;
    return FAIL(
        error, STATUS_INVALID, "time_limit",
        "The model could not be measured within the time_limit of %g seconds and %.0f more. "
        "It may be tangled, as when the points are out of order; else allow more time.",
        deadline->time_limit, deadline->grace);
}
