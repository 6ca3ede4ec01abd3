#include "jobs/deadline.h"

#include "process/clock.h"

#include <math.h>

/* Measuring gets this long past the limit: about ten times what a model that follows its points
 * needs, so that only a tangle, which is near every point in many places, is given up. It must have
 * had that much of a processor too, so that a busy machine fails no job. */
static const double GRACE_SECONDS = 1, GRACE_SECONDS_A_BYTE = 1e-6;

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
static const double BUILD_SLOWNESS = 20;
#else
static const double BUILD_SLOWNESS = 1;
#endif

void deadline_start(Deadline *deadline, double time_limit, size_t scan_bytes) {
    deadline->time_limit = time_limit;
    deadline->due = time_limit > 0 ? clock_coarse_seconds() + time_limit : INFINITY;
    deadline->grace = BUILD_SLOWNESS * (GRACE_SECONDS + GRACE_SECONDS_A_BYTE * (double)scan_bytes);
    deadline->measurements = 0;
    deadline->give_up_at = INFINITY;
    deadline->gave_up = false;
}

void deadline_note_measuring(Deadline *deadline, bool begins) {
    if (begins && deadline->time_limit > 0) {
        deadline->give_up_work = clock_read(CLOCK_PROCESS_CPUTIME_ID) + deadline->grace;
        deadline->give_up_at = fmax(deadline->due, clock_coarse_seconds()) + deadline->grace;
    }
    deadline->measurements += begins ? 1 : -1;
}

StopReason deadline_check(Deadline *deadline, double now) {
    if (deadline->measurements > 0 && now > deadline->give_up_at &&
        clock_read(CLOCK_PROCESS_CPUTIME_ID) > deadline->give_up_work)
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
