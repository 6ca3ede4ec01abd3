/* One run of method auto on a trace, and the moves that its strategies share. Errors and distances
 * are in the trace's unit. */
#pragma once

#include "fit/curve/size/seed.h"
#include "fit/curve/size/sweep.h"
#include "fit/curve/solver/curve_solver.h"
#include "fit/curve/trace/guide.h"

typedef struct {
    const FitProblem *problem;
    const Trace *trace;
    const Guide *guide; /* whose trace that is, or NULL */
    const Observer *observer;
    Chain chain;
    Workspace workspace;
    Snapshot before_trial;
    double slack, bulge;       /* as in Loss */
    double stiffness;          /* multiplies the fairness */
    const double *preferences; /* with a tolerance, the scan's weights or NULL; borrowed */
    const bool *rough;         /* for marks_add_vertices; borrowed */
    Status status;             /* once it is not STATUS_OK, every move does nothing */
    long moves;
} Fitter;

Fitter fitter_create(const FitProblem *problem, const Trace *trace, const Observer *observer);

/* Turns to a guide's trace and corners, for the chains that are seeded from now on. */
void fitter_follow(Fitter *fitter, const Guide *guide);

/* Notes a failed allocation. Returns `succeeded`. */
bool fitter_allocated(Fitter *fitter, bool succeeded);

/* False after a failure, a cancel or the deadline. */
bool fitter_may_go_on(Fitter *fitter);

void fitter_report(Fitter *fitter, const char *phase, double fraction);

/* Starts a new chain, with the corners that the options ask for: at most `most_marks`. */
bool fitter_seed(Fitter *fitter, double margin, size_t samples, size_t most_marks);

/* Starts a new chain on a model's knots: see seed_chain_like. */
bool fitter_seed_like(Fitter *fitter, const Model *model, const double *parameters);

/* Frees the fitter, after making its chain into a model. */
Status fitter_finish(Fitter *fitter, Model *model, Error *error);

Cost fitter_solve(Fitter *fitter, Window window, Loss loss, Goal goal);

/* Least squares in `unit`s, with feet and knots free or fixed. */
Loss fitter_squares(const Fitter *fitter, double unit, bool linear);

/* One solve at fixed feet and knots. */
Cost fitter_solve_linear(Fitter *fitter, Window window, double unit);

/* Feet and errors, without a change of shape. */
Cost fitter_measure(Fitter *fitter, double unit);

/* Sweeps the trace and takes in what it picks. Returns the largest squared distance seen. */
double fitter_sweep(Fitter *fitter, SweepKind kind, double limit);
