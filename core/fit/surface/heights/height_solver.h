/* One linear solve for the coefficients of z = f(x, y) on given knots. It minimises
 *
 *     sum_i w_i (z_i - f(x_i, y_i))^2  +  sum_s a_s bend_s^2  +  b sum_p swing_p^2
 *
 * `bend` is a thin plate's, by second differences of the coefficients: it spans holes smoothly.
 * `swing` is how far f leaves the envelope of the readings, at a lattice of probes: it keeps f calm
 * in holes and at steps. The prices come from an earlier solution, so that repeating the solve
 * converges. Each is a multiple of the squared error, so exact data are fitted exactly, and a_s
 * falls where the earlier solution bent sharply, so an edge is not rounded off. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "fit/surface/heights/envelope.h"
#include "fit/surface/heights/height_net.h"

/* What the solves of one fit share. After a failure `status` stays set and nothing more is done. */
typedef struct {
    Readings readings;
    Envelope envelope;
    const Observer *observer;
    double tolerance; /* in the readings' unit; 0 without one */
    double work;      /* a count of operations: about nanoseconds, but the same in every run */
    Status status;
} HeightSolver;

/* A solution. Owns its arrays; starts as {0}. */
typedef struct {
    HeightNet net;
    double *residuals; /* by reading */
    double worst, rms; /* of the readings that are not set aside */
    double swing;      /* the largest of the earlier solution, at this one's probes */
} HeightTrial;

/* Records a failed allocation, and says whether all is still well. */
static inline bool heights_check(HeightSolver *solver, bool succeeded) {
    if (!succeeded && solver->status == STATUS_OK)
        solver->status = STATUS_NO_MEMORY;
    return solver->status == STATUS_OK;
}

/* Replaces `trial`, which may be `earlier` itself. Without an earlier solution (NULL), the prices
 * are slight. False after a failure or a cancel. */
bool heights_solve(HeightSolver *solver, const HeightKnots *knots, const HeightTrial *earlier,
                   HeightTrial *trial);

/* Brings the residuals and their figures up to date with the readings. */
bool heights_measure(HeightSolver *solver, HeightTrial *trial);

/* Frees `to` and moves `from` into it. */
void height_trial_move(HeightTrial *to, HeightTrial *from);
void height_trial_free(HeightTrial *trial);
