#include "fit/published/swarm_fit.h"

#include "fit/curve/curve_polish.h"
#include "fit/fixed/spline_request.h"
#include "fit/published/runs.h"
#include "fit/published/spline_cost.h"
#include "fit/surface/surface_polish.h"
#include "search/cuckoo.h"
#include "search/firefly.h"

#include <stdlib.h>

enum {
    MAX_POPULATION = 10000,
    MAX_SWARM_VALUES = 5000000, /* population times unknowns; a run holds 16 bytes for each */
    MAX_SURFACE_CONTROL = 2500,
    MAX_OPEN_CURVE = 200, /* control points, where the size is left open */
    MAX_OPEN_SIDE = 30,
};

/* The noise on the copies of a seed, from the coarsest to the finest. */
static const double JITTER[2] = {1e-2, 1e-4};
/* Once alpha has shrunk to this share of itself, the fireflies keep their best position. */
static const double RECALL_ALPHA = 0.02;

typedef struct {
    SplineSearch search;
    SplineSize size;
} SwarmFit;

static SizeLadder swarm_sizes(const FitProblem *problem) {
    const bool is_surface = problem->options->kind == KIND_SURFACE;
    return spline_request_sizes(problem, is_surface ? MAX_OPEN_SIDE : MAX_OPEN_CURVE);
}

static Status check_settings(const SearchOptions *search, Error *error) {
    if (search->population < 2 || search->population > MAX_POPULATION)
        return FAIL(error, STATUS_INVALID, "search.population", "A swarm has 2 to %d members.",
                    MAX_POPULATION);
    if (search->iterations < 1 || search->iterations > SEARCH_MAX_HISTORY)
        return FAIL(error, STATUS_INVALID, "search.iterations", "A swarm takes 1 to %d iterations.",
                    SEARCH_MAX_HISTORY);
    if (!(search->levy_beta >= 0.3 && search->levy_beta < 2))
        return FAIL(error, STATUS_INVALID, "search.levy_beta",
                    "Mantegna's algorithm needs an index of at least 0.3 and below 2.");
    return STATUS_OK;
}

Status swarm_check(const FitProblem *problem, Error *error) {
    const SearchOptions *search = &problem->options->search;
    Status status = spline_request_check(problem, error);
    if (status == STATUS_OK)
        status = check_settings(search, error);
    if (status != STATUS_OK)
        return status;
    const SplineSize size = swarm_sizes(problem).most;
    if (size.count[1] > 1 && size.count[0] * size.count[1] > MAX_SURFACE_CONTROL)
        return FAIL(error, STATUS_INVALID, "control_points",
                    "A searched surface has at most %d control points.", MAX_SURFACE_CONTROL);
    const size_t unknowns = spline_unknown_count(problem, size);
    if (search->population * unknowns > MAX_SWARM_VALUES)
        return FAIL(error, STATUS_INVALID, "search.population",
                    "%zu members of %zu unknowns each exceed the limit of %d values. Ask for a "
                    "smaller population, send fewer points, or use method auto.",
                    search->population, unknowns, MAX_SWARM_VALUES);
    const bool is_firefly = problem->options->method == METHOD_FIREFLY;
    const double population = (double)search->population, points = (double)problem->scan->count;
    const double member = is_firefly ? points + population * (double)unknowns / 32 : 2 * points;
    return runs_check(problem, member * population * (double)search->iterations, error);
}

static void advance(Swarm *swarm, const FitOptions *options, size_t iteration) {
    const SearchOptions *search = &options->search;
    if (options->method == METHOD_FIREFLY) {
        const double alpha = search->alpha * pow(search->alpha_decay, (double)iteration);
        /* Wide steps can carry the swarm off a good start; narrow ones cannot bring it back. */
        if (alpha < RECALL_ALPHA * search->alpha)
            swarm_recall_best(swarm);
        firefly_generation(swarm,
                           (FireflySettings){alpha, search->beta0, search->gamma, search->mu});
        return;
    }
    const double elapsed = (double)iteration / (double)max_size(search->iterations - 1, 1);
    const double pa = options->method == METHOD_CUCKOO
                          ? search->pa
                          : search->pa_max - elapsed * (search->pa_max - search->pa_min);
    cuckoo_generation(swarm, (CuckooSettings){pa, search->step, search->levy_beta});
}

/* Runs the generations. history[0] is the best of the start. */
static void evolve(Swarm *swarm, SplineCost *cost, Run *run, SearchReport *report) {
    const FitProblem *problem = cost->search->linear.problem;
    const size_t iterations = swarm->problem.size > 0 ? problem->options->search.iterations : 0;
    for (size_t done = 0;; done++) {
        const double best = spline_objective(problem, cost->fit.size, swarm->best_cost);
        report->history[report->history_count++] = best;
        Model model = {0};
        const bool shown =
            run_wants_model(run, best) && spline_cost_preview(cost, swarm->best, &model);
        const double fraction = (double)done / (double)max_size(iterations, 1);
        run_report(run, (Progress){fraction, "searching", (long)done, best}, shown ? &model : NULL);
        model_free(&model);
        if (done == iterations || swarm_stopped(swarm))
            return;
        advance(swarm, problem->options, done);
    }
}

/* After a polish the points' parameters are those of their nearest points. */
static Status report_polished(const SplineCost *cost, const Observer *observer, FitResult *result,
                              Error *error) {
    const Scan *scan = cost->search->linear.problem->scan;
    const Deviations *deviations = &result->deviations;
    const Status status =
        deviations_measure(&result->model, scan, observer, &result->deviations, error);
    double sse[3] = {0};
    for (size_t i = 0; i < scan->count && status == STATUS_OK; i++) {
        Vec3 offset = {.y = deviations->distances[i]};
        if (result->model.type == MODEL_SURFACE)
            offset = vec3_load(deviations->offsets + 3 * i, 3);
        if (result->model.type == MODEL_CURVE)
            offset = vec3_sub(scan_point(scan, i),
                              curve_point(&result->model.curve, deviations->parameters[i]));
        sse[0] += scan_weight(scan, i) * offset.x * offset.x;
        sse[1] += scan_weight(scan, i) * offset.y * offset.y;
        sse[2] += scan_weight(scan, i) * offset.z * offset.z;
    }
    linear_fit_report(&cost->fit, sse, &result->search);
    return status;
}

static Status polish_surface(const SplineCost *cost, const Observer *observer, Surface *surface,
                             Error *error) {
    const FitProblem *problem = cost->search->linear.problem;
    double *pairs = malloc(2 * problem->scan->count * sizeof *pairs);
    if (!pairs)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < 2 * problem->scan->count; i++)
        pairs[i] = cost->fit.surface.parameters[i % 2][i / 2];
    const Status status = surface_polish(problem, observer, pairs, surface, error);
    free(pairs);
    return status;
}

static Status polish(const SplineCost *cost, FitResult *result, Error *error) {
    const LinearProblem *linear = &cost->search->linear;
    const Observer silent = observer_silenced(linear->observer);
    Model *model = &result->model;
    const double *parameters = model->type == MODEL_CURVE ? cost->parameters : NULL;
    const Status status = model->type == MODEL_SURFACE
                              ? polish_surface(cost, &silent, &model->surface, error)
                              : curve_polish(linear->problem, &silent, parameters, model, error);
    return status == STATUS_OK ? report_polished(cost, &silent, result, error) : status;
}

static Status run_once(const void *context, Run *run, Scratch *scratch, FitResult *result,
                       Error *error) {
    const SwarmFit *fit = context;
    const LinearProblem *linear = &fit->search.linear;
    const SearchOptions *search = &linear->problem->options->search;
    SplineCost cost;
    Swarm swarm;
    if (!spline_cost_create(&cost, &fit->search, fit->size, scratch) ||
        !swarm_create(&swarm, cost.problem, search->population, run->random, linear->observer,
                      scratch))
        return FAIL_NO_MEMORY(error);
    double *seeds = SCRATCH(scratch, double, (SPLINE_MAX_SEEDS * cost.problem.size));
    result->search.history = malloc((search->iterations + 1) * sizeof(double));
    if (!seeds || !result->search.history)
        return FAIL_NO_MEMORY(error);

    if (search->init == INIT_SEEDED)
        swarm_seed(&swarm, seeds, spline_cost_seeds(&cost, seeds), JITTER);
    else
        swarm_scatter(&swarm);
    const double start = swarm.best_cost;
    evolve(&swarm, &cost, run, &result->search);
    if (observer_stop(linear->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    const Status status = spline_cost_finish(&cost, swarm.best, start, result, error);
    return status == STATUS_OK && search->polish ? polish(&cost, result, error) : status;
}

static Status fit_size(void *context, SplineSize size, ProgressShare share, FitResult *result,
                       Error *error) {
    SwarmFit *fit = context;
    const LinearProblem *linear = &fit->search.linear;
    fit->size = size;
    return runs_best(linear->problem, linear->observer, share, run_once, fit, result, error);
}

Status swarm_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error) {
    Scratch scratch = {0};
    SwarmFit fit;
    Status status = spline_search_create(&fit.search, problem, observer, &scratch, error);
    if (status == STATUS_OK) {
        SizeLadder ladder = swarm_sizes(problem);
        ladder.reach = 2;
        ladder.horizon = problem->options->kind == KIND_SURFACE ? 0 : 24;
        ladder.fit = fit_size;
        ladder.context = &fit;
        status = size_ladder_climb(&ladder, problem, observer, result, error);
    }
    scratch_free(&scratch);
    return status;
}
