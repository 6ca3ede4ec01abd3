/* The independent runs of a search: on idle workers, with the papers' statistics. */
#pragma once

#include "base/random.h"
#include "base/scratch.h"
#include "fit/fixed/size_ladder.h"

enum { SEARCH_MAX_RUNS = 10000, SEARCH_MAX_HISTORY = 100000 };

/* One run's link to its job. Belongs to the thread that does the run. */
typedef struct {
    struct RunSet *set;
    Random random;   /* depends on the seed and the run's index alone */
    double reported; /* the share of this run that the progress has counted */
} Run;

/* Fills a zeroed result's model, `objective` with its companions, and `history`. It is called from
 * several threads at once. The caller frees the result and the scratch, on failure too. */
typedef Status (*RunFunction)(const void *context, Run *run, Scratch *scratch, FitResult *result,
                              Error *error);

/* Does the problem's runs and returns the best, with the statistics of all. The outcome does not
 * depend on the number of workers. After a deadline, runs that have not begun are left out. */
Status runs_best(const FitProblem *problem, const Observer *observer, ProgressShare share,
                 RunFunction function, const void *context, FitResult *result, Error *error);

/* True if someone waits for a model and no run has reported an objective below `best`. */
bool run_wants_model(const Run *run, double best);

/* `progress` is this run's own, with a fraction from 0 to 1. `model` may be NULL. */
void run_report(Run *run, Progress progress, const Model *model);

/* Refuses too many runs, or a search whose `work` a run, in points visited, would take many hours.
 */
Status runs_check(const FitProblem *problem, double work, Error *error);
