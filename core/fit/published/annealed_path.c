#include "fit/published/annealed_path.h"

#include "fit/curve/curve_polish.h"
#include "fit/published/path_cost.h"
#include "fit/published/runs.h"
#include "search/amosa.h"
#include "search/annealing.h"

#include <stdlib.h>

enum {
    MAX_SEGMENTS = 500,
    MAX_OPEN_SEGMENTS = 64,
    MAX_FRONT = 1000,
    MAX_FRONT_SEGMENTS = 50000,  /* in all the front's paths together */
    MAX_COMPARISONS = 500000000, /* points times samples: one evaluation must be brief */
};

/* A handle's largest move, against a segment's length. The paper gives none. */
static const double SEEDED_STEP = 0.02, RANDOM_STEP = 0.1, AMOSA_STEP = 0.2;
/* Annealing's temperatures are lengths. The published 100 and 0.0001 suit shapes of about this
 * diagonal, and are scaled to the data's. */
static const double PUBLISHED_DIAGONAL = 50;

typedef struct {
    double first, last, cooling; /* a cooling factor of 0 adapts */
    double levels;               /* at most */
} Schedule;

typedef struct {
    const FitProblem *problem;
    const Observer *observer;
    PathLayout layout;
    Schedule schedule;
} PathFit;

/* One run's workspace. Never moved. */
typedef struct {
    const PathFit *fit;
    PathCost cost;
    Walk walk;
    Annealing annealing;
    Amosa amosa;
} PathRun;

static bool is_amosa(const FitProblem *problem) {
    return problem->options->method == METHOD_AMOSA;
}

static Schedule choose_schedule(const FitProblem *problem) {
    const SearchOptions *search = &problem->options->search;
    Vec3 low, high;
    scan_bounds(problem->scan, &low, &high);
    const double scale = vec3_distance(low, high) / PUBLISHED_DIAGONAL;
    const double hot = search->init == INIT_SEEDED ? 10 : 100; /* more would melt the seed */
    Schedule schedule = is_amosa(problem) ? (Schedule){.first = 500, .last = 0.05, .cooling = 0.99}
                                          : (Schedule){.first = hot * scale, .last = 1e-4 * scale};
    if (search->temperature > 0)
        schedule.first = search->temperature;
    if (search->final_temperature > 0)
        schedule.last = search->final_temperature;
    if (search->cooling > 0)
        schedule.cooling = search->cooling;
    const double slowest = schedule.cooling > 0 ? schedule.cooling : ANNEALING_SLOWEST_COOLING;
    schedule.levels =
        slowest < 1 ? ceil(log(schedule.last / schedule.first) / log(slowest)) : INFINITY;
    return schedule;
}

static size_t least_segments(const FitOptions *options) {
    return options->segments > 0 ? options->segments : options->closed ? 2 : 1;
}

static Status check_settings(const FitProblem *problem, Error *error) {
    const SearchOptions *search = &problem->options->search;
    if (!problem->options->pin_ends)
        return FAIL(error, STATUS_INVALID, "pin_ends",
                    "This method's path always starts and ends at the first and last point.");
    if (search->samples < 2 || search->samples > PATH_MAX_SAMPLES)
        return FAIL(error, STATUS_INVALID, "search.samples", "A segment takes 2 to %d samples.",
                    PATH_MAX_SAMPLES);
    if (search->samples * problem->scan->count > MAX_COMPARISONS)
        return FAIL(error, STATUS_INVALID, "search.samples",
                    "Points times samples may be %d at most.", MAX_COMPARISONS);
    if (search->min_gap < 1)
        return FAIL(error, STATUS_INVALID, "search.min_gap", "Joins lie at least 1 point apart.");
    if (is_amosa(problem) && (search->front_size < 2 || search->front_size > MAX_FRONT))
        return FAIL(error, STATUS_INVALID, "search.front_size", "A front holds 2 to %d paths.",
                    MAX_FRONT);
    const Schedule schedule = choose_schedule(problem);
    if (!(schedule.last < schedule.first))
        return FAIL(error, STATUS_INVALID,
                    search->final_temperature > 0 ? "search.final_temperature"
                                                  : "search.temperature",
                    "The final temperature, %g, must be below the first, %g.", schedule.last,
                    schedule.first);
    if (!(schedule.levels <= SEARCH_MAX_HISTORY))
        return FAIL(error, STATUS_INVALID, "search.cooling",
                    "This schedule has more than %d temperatures.", SEARCH_MAX_HISTORY);
    return STATUS_OK;
}

static size_t most_segments(const FitProblem *problem) {
    const FitOptions *options = problem->options;
    const size_t room = path_layout(problem, 1).last / options->search.min_gap;
    const size_t front = is_amosa(problem) ? options->search.front_size : 1;
    return options->segments > 0
               ? options->segments
               : min_size(min_size(room, MAX_OPEN_SEGMENTS), MAX_FRONT_SEGMENTS / front);
}

Status annealed_path_check(const FitProblem *problem, Error *error) {
    const FitOptions *options = problem->options;
    const SearchOptions *search = &options->search;
    const Status status = check_settings(problem, error);
    if (status != STATUS_OK)
        return status;
    const size_t segments = least_segments(options);
    if (segments > MAX_SEGMENTS || (options->closed && segments < 2))
        return FAIL(error, STATUS_INVALID, "segments", "This path takes %d to %d segments.",
                    options->closed ? 2 : 1, MAX_SEGMENTS);
    if (path_layout(problem, 1).last / search->min_gap < segments)
        return FAIL(error, STATUS_INVALID, options->segments > 0 ? "segments" : "search.min_gap",
                    "%zu points are too few for %zu segment%s whose ends lie %zu points apart "
                    "(search.min_gap).",
                    problem->scan->count, segments, segments > 1 ? "s" : "", search->min_gap);
    if (is_amosa(problem) && segments * search->front_size > MAX_FRONT_SEGMENTS)
        return FAIL(error, STATUS_INVALID, "search.front_size",
                    "The front's paths may have %d segments in all.", MAX_FRONT_SEGMENTS);
    const double visits = 2 * (double)problem->scan->count / (double)segments + 2;
    const double candidates = choose_schedule(problem).levels * (double)search->iterations;
    return runs_check(problem, candidates * visits * (2 + (double)search->samples / 25), error);
}

static bool start_walk(PathRun *path, Random random, Scratch *scratch) {
    const PathFit *fit = path->fit;
    const SearchOptions *search = &fit->problem->options->search;
    double *start = SCRATCH(scratch, double, fit->layout.size);
    double *steps = SCRATCH(scratch, double, fit->layout.size);
    WalkProblem problem;
    if (!path_cost_create(&path->cost, &fit->layout, search->samples, &problem, scratch))
        return false;
    const double annealing_step = search->init == INIT_SEEDED ? SEEDED_STEP : RANDOM_STEP;
    path_steps(&fit->layout, is_amosa(fit->problem) ? AMOSA_STEP : annealing_step, steps);
    problem.steps = steps;
    problem.weights[0] = search->weight;
    problem.weights[1] = 1 - search->weight;
    if (search->init == INIT_SEEDED)
        path_seed(&fit->layout, start);
    else
        path_scatter(&fit->layout, &random, start);
    if (!walk_create(&path->walk, problem, start, random, fit->observer, scratch))
        return false;
    return is_amosa(fit->problem) ? amosa_create(&path->amosa, &path->walk, MAX_FRONT, scratch)
                                  : annealing_create(&path->annealing, &path->walk, scratch);
}

/* Works at one temperature and returns the next, or 0 if the walk has frozen. */
static double visit_level(PathRun *path, double temperature) {
    const size_t candidates = path->fit->problem->options->search.iterations;
    const double cooling = path->fit->schedule.cooling;
    if (is_amosa(path->fit->problem)) {
        amosa_level(&path->amosa, temperature, candidates);
        return temperature * cooling;
    }
    const AnnealingLevel level = annealing_level(&path->annealing, temperature, candidates);
    return level.frozen ? 0 : temperature * (cooling > 0 ? cooling : level.cooling);
}

/* history[0] is the start's cost. */
static void cool(PathRun *path, Run *run, SearchReport *report) {
    const PathFit *fit = path->fit;
    const Schedule *schedule = &fit->schedule;
    double temperature = schedule->first;
    for (long level = 0;; level++) {
        const double best = report->history[report->history_count++] = path->walk.best_cost;
        const bool cold = temperature <= schedule->last || (double)level >= schedule->levels;
        const double fraction =
            cold ? 1 : log(temperature / schedule->first) / log(schedule->last / schedule->first);
        Model model = {0};
        const bool shown =
            run_wants_model(run, best) && path_model(&fit->layout, path->walk.best, &model);
        run_report(run, (Progress){fraction, "annealing", level, best}, shown ? &model : NULL);
        model_free(&model);
        if (cold || observer_stop(fit->observer) != STOP_NONE)
            return;
        temperature = visit_level(path, temperature);
    }
}

static bool report_front(PathRun *path, SearchReport *report) {
    Amosa *amosa = &path->amosa;
    amosa_thin(amosa, path->fit->problem->options->search.front_size);
    report->front = calloc(amosa->count, sizeof *report->front);
    if (!report->front)
        return false;
    report->front_count = amosa->count;
    for (size_t i = 0; i < amosa->count; i++) {
        report->front[i].discrepancy = amosa->archive[i].costs[0];
        report->front[i].length = amosa->archive[i].costs[1];
        if (!path_model(&path->fit->layout, amosa->archive[i].values, &report->front[i].model))
            return false;
    }
    return true;
}

/* Polishing frees the joins, so the costs are then those of the true distances and length. */
static Status polish(const PathRun *path, Scratch *scratch, FitResult *result, double costs[2],
                     Error *error) {
    const PathFit *fit = path->fit;
    const Scan *scan = fit->problem->scan;
    const Observer silent = observer_silenced(fit->observer);
    double *parameters = SCRATCH(scratch, double, scan->count);
    if (!parameters)
        return FAIL_NO_MEMORY(error);
    path_parameters(&fit->layout, path->walk.best, parameters);
    Status status = curve_polish(fit->problem, &silent, parameters, &result->model, error);
    if (status == STATUS_OK)
        status = deviations_measure(&result->model, scan, &silent, &result->deviations, error);
    costs[0] = 0;
    costs[1] = curve_length(&result->model.curve);
    for (size_t i = 0; i < scan->count && status == STATUS_OK; i++)
        costs[0] += sqrt(scan_weight(scan, i)) * fabs(result->deviations.distances[i]);
    return status;
}

static Status run_once(const void *context, Run *run, Scratch *scratch, FitResult *result,
                       Error *error) {
    const PathFit *fit = context;
    SearchReport *report = &result->search;
    *report = (SearchReport){
        .present = true,
        .history = malloc(((size_t)fit->schedule.levels + 1) * sizeof(double)),
        .parametric_rmse = NAN,
        .sse_by_axis = {NAN, NAN, NAN},
    };
    PathRun path = {.fit = fit};
    if (!report->history || !start_walk(&path, run->random, scratch))
        return FAIL_NO_MEMORY(error);
    cool(&path, run, report);
    if (observer_stop(fit->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    if (!path_model(&fit->layout, path.walk.best, &result->model) ||
        (is_amosa(fit->problem) && !report_front(&path, report)))
        return FAIL_NO_MEMORY(error);

    double costs[2];
    path.walk.problem.evaluate(&path.cost, path.walk.best, WALK_ALL, costs);
    const Status status = fit->problem->options->search.polish
                              ? polish(&path, scratch, result, costs, error)
                              : STATUS_OK;
    report->discrepancy = costs[0];
    report->length = costs[1];
    report->objective = walk_combined(&path.walk, costs);
    return status;
}

static Status fit_size(void *context, SplineSize size, ProgressShare share, FitResult *result,
                       Error *error) {
    PathFit *fit = context;
    fit->layout = path_layout(fit->problem, size.count[0]);
    return runs_best(fit->problem, fit->observer, share, run_once, fit, result, error);
}

Status annealed_path_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                         Error *error) {
    PathFit fit = {problem, observer, .schedule = choose_schedule(problem)};
    const SizeLadder ladder = {
        .least = {.count = {least_segments(problem->options), 1}},
        .most = {.count = {most_segments(problem), 1}},
        .growth = 1.4,
        .reach = 2,
        .horizon = 8,
        .fit = fit_size,
        .context = &fit,
    };
    return size_ladder_climb(&ladder, problem, observer, result, error);
}
