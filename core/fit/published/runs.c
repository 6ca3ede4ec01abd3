#include "fit/published/runs.h"

#include <stdatomic.h>
#include <stdlib.h>

/* So many runs' results are held at once. */
enum { BATCH = 32, PROGRESS_TICKS = 1 << 24 };
static const double MAX_WORK = 1e12;

typedef struct {
    bool begun;
    Status status;
    Error error;
    FitResult result;
} Outcome;

typedef struct RunSet {
    const FitOptions *options;
    const Observer *observer;
    ProgressShare share;
    RunFunction function;
    const void *context;
    size_t first; /* the batch's first run */
    Outcome outcomes[BATCH];
    atomic_uint_fast64_t ticks; /* of progress, PROGRESS_TICKS a run */
    _Atomic double best;        /* for progress alone */
    double *objectives, *history_sum;
    size_t done, history_count;
} RunSet;

Status runs_check(const FitProblem *problem, double work, Error *error) {
    const size_t runs = problem->options->runs;
    if (runs < 1 || runs > SEARCH_MAX_RUNS)
        return FAIL(error, STATUS_INVALID, "runs", "A search takes 1 to %d runs.", SEARCH_MAX_RUNS);
    if (work * (double)runs > MAX_WORK)
        return FAIL(error, STATUS_INVALID, work > MAX_WORK ? "search.iterations" : "runs",
                    "This search would visit %.2g points in all; the limit is %.2g. Ask for fewer "
                    "runs or iterations, send fewer points, or use method auto.",
                    work * (double)runs, MAX_WORK);
    return STATUS_OK;
}

bool run_wants_model(const Run *run, double best) {
    return best <= atomic_load(&run->set->best) && observer_wants_model(run->set->observer);
}

void run_report(Run *run, Progress progress, const Model *model) {
    RunSet *set = run->set;
    double best = atomic_load(&set->best);
    while (progress.best < best && !atomic_compare_exchange_weak(&set->best, &best, progress.best))
        continue;
    progress.best = min_double(best, progress.best);
    const double gained =
        floor((clamp(progress.fraction, run->reported, 1) - run->reported) * PROGRESS_TICKS);
    run->reported += gained / PROGRESS_TICKS;
    const double ticks = (double)atomic_fetch_add(&set->ticks, (uint64_t)gained) + gained;
    progress.fraction =
        set->share.start + set->share.width * ticks / PROGRESS_TICKS / (double)set->options->runs;
    observer_report(set->observer, progress, model);
}

static void do_run(void *argument, size_t slot) {
    RunSet *set = argument;
    const size_t index = set->first + slot;
    Outcome *outcome = &set->outcomes[slot];
    *outcome = (Outcome){.begun = index == 0 || observer_stop(set->observer) == STOP_NONE,
                         .result.noise = NAN};
    if (!outcome->begun)
        return;
    Run run = {set, random_seeded(set->options->seed, index), 0};
    Scratch scratch = {0};
    outcome->status =
        set->function(set->context, &run, &scratch, &outcome->result, &outcome->error);
    scratch_free(&scratch);
}

/* A history that has ended counts with its last value. */
static bool add_history(RunSet *set, const SearchReport *report) {
    const size_t held = set->history_count, count = max_size(held, report->history_count);
    double *sum = realloc(set->history_sum, count * sizeof *sum);
    if (!sum)
        return false;
    for (size_t i = held; i < count; i++)
        sum[i] = i > 0 ? sum[i - 1] : 0;
    for (size_t i = 0; i < count; i++)
        sum[i] += report->history[min_size(i, report->history_count - 1)];
    set->history_sum = sum;
    set->history_count = count;
    return true;
}

static Status take_outcome(RunSet *set, Outcome *outcome, FitResult *best, Error *error) {
    if (outcome->status != STATUS_OK) {
        *error = outcome->error;
        return outcome->status;
    }
    if (!add_history(set, &outcome->result.search))
        return FAIL_NO_MEMORY(error);
    const double objective = set->objectives[set->done++] = outcome->result.search.objective;
    if (set->done == 1 || objective < best->search.objective) {
        const FitResult beaten = *best;
        *best = outcome->result;
        outcome->result = beaten;
    }
    return STATUS_OK;
}

/* Hands the set's arrays over to the report. */
static Status summarise(RunSet *set, SearchReport *report, Error *error) {
    double *history = realloc(report->history, max_size(set->history_count, 1) * sizeof *history);
    if (!history)
        return FAIL_NO_MEMORY(error);
    const double count = (double)set->done;
    for (size_t i = 0; i < set->history_count; i++) {
        history[i] = history[min_size(i, report->history_count - 1)];
        set->history_sum[i] /= count;
    }
    double sum = 0, squares = 0;
    for (size_t i = 0; i < set->done; i++)
        sum += set->objectives[i];
    for (size_t i = 0; i < set->done; i++)
        squares += pow(set->objectives[i] - sum / count, 2);
    report->history = history;
    report->history_count = set->history_count;
    report->mean_history = set->history_sum;
    report->runs = set->objectives;
    report->run_count = set->done;
    report->best = report->objective;
    report->mean = sum / count;
    report->variance = set->done > 1 ? squares / (count - 1) : 0;
    report->std = sqrt(report->variance);
    set->history_sum = set->objectives = NULL;
    return STATUS_OK;
}

static Status do_batches(RunSet *set, FitResult *result, Error *error) {
    Status status = STATUS_OK;
    for (; set->first < set->options->runs && status == STATUS_OK; set->first += BATCH) {
        const size_t count = min_size(BATCH, set->options->runs - set->first);
        observer_parallel(set->observer, count, do_run, set);
        for (size_t slot = 0; slot < count; slot++) {
            if (status == STATUS_OK && set->outcomes[slot].begun)
                status = take_outcome(set, &set->outcomes[slot], result, error);
            fit_result_free(&set->outcomes[slot].result);
        }
    }
    if (status == STATUS_OK && observer_stop(set->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return status == STATUS_OK ? summarise(set, &result->search, error) : status;
}

Status runs_best(const FitProblem *problem, const Observer *observer, ProgressShare share,
                 RunFunction function, const void *context, FitResult *result, Error *error) {
    RunSet *set = calloc(1, sizeof *set);
    if (!set)
        return FAIL_NO_MEMORY(error);
    set->options = problem->options;
    set->observer = observer;
    set->share = share;
    set->function = function;
    set->context = context;
    atomic_init(&set->ticks, 0);
    atomic_init(&set->best, INFINITY);
    set->objectives = calloc(problem->options->runs, sizeof *set->objectives);
    const Status status = set->objectives ? do_batches(set, result, error) : FAIL_NO_MEMORY(error);
    const SearchReport *report = &result->search;
    if (status == STATUS_OK && report->history_count > 1 &&
        report->history[report->history_count - 1] >= report->history[0])
        warnings_add(&result->warnings, "no_improvement",
                     "The search found nothing better than its start. More iterations or smaller "
                     "steps may help.");
    free(set->objectives);
    free(set->history_sum);
    free(set);
    return status;
}
