/* What a surface's solves share, and one candidate net among them. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "fit/surface/solver/equations.h"

/* What folds cost, in errors. A sharp edge looks like a fold on the lattice, so they are not
 * forbidden. */
enum { FOLD_PRICE = 50 };

enum { MOST_MISLED = 4 }; /* after which no digest is used */

/* A net with a foot for each observation of the sample. Owns both; starts as {0}. */
typedef struct {
    Net net;
    Foot *feet;
    double worst, rms; /* of the observations that are not set aside */
    Regularity regularity;
} Trial;

/* After a failure `status` stays set, and every function does nothing. */
typedef struct {
    Sample sample;
    const Observer *observer;
    double tolerance;     /* 0 without one */
    double outlier_share; /* that may be set aside */
    bool judging;         /* sets observations aside; until then the survey's choice stands */
    bool lenient;         /* any observation beyond the tolerance may be; else only strays */
    double noise;         /* the latest estimate; 0 before the first */
    double work;          /* a count of operations: about nanoseconds, but the same in every run */
    int misled;           /* by a digest, so many times */
    Status status;
    bool out_of_time;
} Solver;

/* False after a failure, a cancel or the deadline. */
bool solver_may_continue(Solver *solver);

/* Records a failed allocation, and yields `succeeded`. */
static inline bool solver_check(Solver *solver, bool succeeded) {
    if (!succeeded && solver->status == STATUS_OK)
        solver->status = STATUS_NO_MEMORY;
    return succeeded;
}

/* Gives `trial`, which has its net, the feet of `source`, or the observations' homes without one.
 */
bool trial_place(Solver *solver, Trial *trial, const Trial *source);
bool trial_copy(Solver *solver, Trial *copy, const Trial *trial);
/* Frees `to` and moves `from` into it. */
void trial_move(Trial *to, Trial *from);
void trial_free(Trial *trial);
