/* The net is fitted to a sample, then measured against every point. Points that it misses join the
 * sample, and the fit goes on. A fit that goes badly is repeated on another layout. */
#include "fit/surface/surface_auto.h"

#include "fit/surface/from_above.h"
#include "fit/surface/holes.h"
#include "fit/surface/sections.h"
#include "fit/surface/shortfall.h"
#include "fit/surface/size/farthest_points.h"
#include "fit/surface/size/fitting.h"

#include <stdlib.h>

enum { FIRST_SAMPLE = 5000, FINAL_SAMPLE = 50000, MOST_OFFENDERS = 3000, MOST_CHECKS = 12 };
enum { FOLD_CELLS = 200, MOST_ATTEMPTS = 3 };
static const double MOST_FOLDED = 5e-4;   /* of the cells, without a warning */
static const double ONE_LAYER = 0.2;      /* neighbours' difference in z, of its range */
static const double REPEATING_WORK = 5e9; /* after which no further layout is tried */

static Status check_size(const FitOptions *options, size_t points, Error *error) {
    const size_t *given = options->control_points;
    size_t needed = 1;
    for (int axis = 0; axis < 2; axis++) {
        if (options->degree[axis] < 1 || options->degree[axis] > SPLINE_MAX_DEGREE)
            return FAIL(error, STATUS_INVALID, "degree", "A degree must be from 1 to %d.",
                        SPLINE_MAX_DEGREE);
        const size_t order = (size_t)options->degree[axis] + 1;
        if (given[0] && options->basis == BASIS_BEZIER && given[axis] != order)
            return FAIL(error, STATUS_INVALID, "control_points",
                        "A Bezier surface's size is its degree.");
        if (given[0] && (given[axis] < order || given[axis] > FIT_MAX_SURFACE_SIDE))
            return FAIL(error, STATUS_INVALID, "control_points",
                        "Degree %zu takes from %zu to %d control points a side, not %zu.",
                        order - 1, order, FIT_MAX_SURFACE_SIDE, given[axis]);
        needed *= given[0] ? given[axis] : order;
    }
    if (needed > FIT_MAX_SURFACE_CONTROL)
        return FAIL(error, STATUS_INVALID, "control_points",
                    "A surface has at most %d control points, not %zu.", FIT_MAX_SURFACE_CONTROL,
                    needed);
    if (points < needed)
        return FAIL(
            error, STATUS_INVALID, given[0] ? "control_points" : "points",
            "A surface of %zu control points needs as many points; there are %zu. Lower %s.",
            needed, points, given[0] ? "`control_points`" : "`degree`");
    return STATUS_OK;
}

/* A direction of a grid with too few lines for its degree takes a lower one. */
static FitOptions options_for(const FitProblem *problem) {
    FitOptions options = *problem->options;
    const size_t *lines = problem->scan->grid;
    for (int axis = 0; axis < 2 && min_size(lines[0], lines[1]) >= 2; axis++)
        if ((size_t)options.degree[axis] >= lines[axis] &&
            !(options.basis == BASIS_BEZIER && options.control_points[0]))
            options.degree[axis] = (int)lines[axis] - 1;
    return options;
}

Status surface_auto_check(const FitProblem *problem, Error *error) {
    const Scan *scan = problem->scan;
    if (scan->dim != 3)
        return FAIL(error, STATUS_INVALID, "points",
                    "A surface needs points with three coordinates.");
    size_t weighted = 0;
    for (size_t i = 0; i < scan->count; i++)
        weighted += scan_weight(scan, i) > 0;
    const FitOptions options = options_for(problem);
    return check_size(&options, weighted, error);
}

/* With outliers, the sample must hold enough of them to tell their share. */
static size_t first_sample(const FitProblem *problem) {
    const double share = problem->options->outliers;
    const size_t wanted =
        share > 0 ? (size_t)clamp(60 / share, FIRST_SAMPLE, FINAL_SAMPLE) : FIRST_SAMPLE;
    return problem->scan->count <= 2 * wanted ? problem->scan->count : wanted;
}

/* The sides of a sample fall short of the scan's by about the spacing of its outermost points. */
static bool export_model(Fitting *fitting, Model *model) {
    Solver *solver = &fitting->solver;
    const double margin = solver->sample.count < solver->sample.available ? 0.005 : 1e-6;
    fitting_report(fitting, "checking", 0.9);
    model_free(model);
    *model = (Model){.type = MODEL_SURFACE, .dim = 3};
    return solver->status == STATUS_OK &&
           solver_check(solver, fitting_export(fitting, margin, &model->surface));
}

static void measure(Fitting *fitting, FitResult *result) {
    Solver *solver = &fitting->solver;
    deviations_free(&result->deviations);
    Error error;
    if (export_model(fitting, &result->model))
        solver->status = deviations_measure(&result->model, solver->sample.scan, solver->observer,
                                            &result->deviations, &error);
}

/* Adds points near or beyond the tolerance: evenly among them, if there are too many. */
static void add_offenders(Fitting *fitting, const double *distances) {
    Sample *sample = &fitting->solver.sample;
    const Scan *scan = sample->scan;
    const size_t first = sample->count;
    double limit = 0.6 * fitting->options->tolerance;
    size_t count = points_beyond(scan, distances, limit);
    for (int k = 0; k < 4 && count > MOST_OFFENDERS; k++)
        count = points_beyond(scan, distances, limit += 0.1 * fitting->options->tolerance);
    const size_t stride = count / (2 * (size_t)MOST_OFFENDERS) + 1;
    for (size_t i = 0, seen = 0; i < scan->count; i++)
        if (fabs(distances[i]) > limit && !sample_has(sample, i) && seen++ % stride == 0)
            solver_check(&fitting->solver, sample_add(sample, i));
    for (size_t i = first; i < sample->count; i++)
        sample->observations[i].weight *= 0.2; /* they are no fair sample */
    fitting_seat(fitting, first);
}

/* Whether all points keep the tolerance, but for the allowed outliers or known spikes. */
static bool is_settled(const Fitting *fitting, const double *distances) {
    const Sample *sample = &fitting->solver.sample;
    const double tolerance = fitting->options->tolerance;
    size_t excused = outliers_allowed(&(FitProblem){fitting->options, sample->scan});
    for (size_t i = 0; fitting->options->outliers == 0 && i < sample->count; i++)
        excused += sample->observations[i].aside && fabs(distances[sample->indices[i]]) > tolerance;
    return points_beyond(sample->scan, distances, tolerance) <= excused;
}

/* Watches the points beyond half the tolerance or more, if they are a small share of the scan. */
static void choose_watch(Fitting *fitting, const double *distances, FarthestPoints *farthest) {
    Solver *solver = &fitting->solver;
    const Scan *scan = solver->sample.scan;
    farthest_free(farthest);
    for (int tenths = 5; tenths <= 7 && scan->count > FINAL_SAMPLE; tenths++) {
        const double limit = 0.1 * tenths * fitting->options->tolerance;
        if (points_beyond(scan, distances, limit) < scan->count / 8) {
            solver_check(solver, farthest_choose(farthest, scan, distances, limit));
            return;
        }
    }
}

/* Whether the watched points alone show that the fit must go on. */
static bool farthest_objects(Fitting *fitting, const FarthestPoints *farthest, FitResult *result) {
    Solver *solver = &fitting->solver;
    if (farthest->points.count == 0 || !fitting->met || fitting->checks + 1 == MOST_CHECKS ||
        !export_model(fitting, &result->model))
        return false;
    solver->status =
        farthest_measure(farthest, &result->model, solver->observer, result->deviations.distances);
    return solver_may_continue(solver) && !is_settled(fitting, result->deviations.distances);
}

/* Each check that fails aims a little lower, so that the next finds fewer. */
static void fit_to_tolerance(Fitting *fitting, FitResult *result) {
    Solver *solver = &fitting->solver;
    FarthestPoints farthest = {0};
    for (;;) {
        fitting->met = fitting_size(fitting);
        const bool aimed_lower = fitting->checks == 0 && solver->tolerance < fitting->tolerance &&
                                 fitting->trial.worst < 1.5 * fitting->tolerance;
        const bool known_to_fail = farthest_objects(fitting, &farthest, result);
        if (!known_to_fail)
            measure(fitting, result);
        fitting->checks++;
        if (!known_to_fail &&
            (!(fitting->met || aimed_lower) || fitting->checks == MOST_CHECKS ||
             !solver_may_continue(solver) || is_settled(fitting, result->deviations.distances)))
            break;
        solver->tolerance = fitting->tolerance * (1 - 0.01 * fitting->checks);
        if (solver->outlier_share > 0) {
            fitting_enlarge(fitting, 3 * solver->sample.count);
            solver->outlier_share *= fitting->checks > 1 ? 0.9 : 1;
        } else {
            add_offenders(fitting, result->deviations.distances);
            if (!known_to_fail)
                choose_watch(fitting, result->deviations.distances, &farthest);
        }
    }
    farthest_free(&farthest);
}

static void fit_least_squares(Fitting *fitting, FitResult *result) {
    const Sample *sample = &fitting->solver.sample;
    fitting_size(fitting);
    if (sample->count < sample->available && solver_may_continue(&fitting->solver)) {
        fitting_enlarge(fitting, max_size(FINAL_SAMPLE, 100 * net_size(&fitting->trial.net)));
        fitting_size(fitting);
    }
    measure(fitting, result);
}

static Topology topology_of(const Fitting *fitting) {
    switch (layout_family(&fitting->layout)) {
    case FAMILY_TUBE:
        return TOPOLOGY_TUBE;
    case FAMILY_CAP:
        return TOPOLOGY_CAP;
    case FAMILY_CLOSED:
        return TOPOLOGY_CLOSED;
    default:
        return fitting->layout.height_field && fitting->options->topology != TOPOLOGY_SHEET
                   ? TOPOLOGY_HEIGHT_FIELD
                   : TOPOLOGY_SHEET;
    }
}

static bool check_folds(FitResult *result, Regularity *regularity) {
    const Surface *surface = &result->model.surface;
    Patches patches;
    const bool done = patches_create(&patches, surface, surface_control(surface, 0, 0)) &&
                      net_regularity(&patches, FOLD_CELLS, regularity);
    patches_free(&patches);
    if (done)
        regularity->folded = max_double(regularity->folded, net_regularity_evenly(surface).folded);
    if (done && regularity->folded > MOST_FOLDED)
        warnings_add(
            &result->warnings, "surface_folds",
            "The surface folds or has a sharp edge in %.2g%% of its cells. Check it before use.",
            100 * regularity->folded);
    return done;
}

/* How a fit on one layout went. */
typedef struct {
    double cost; /* lower is better */
    double work;
    bool worth_repeating;
} Appraisal;

static Appraisal appraisal_of(const Fitting *fitting, const FitResult *result,
                              Regularity regularity) {
    const Trial *trial = &fitting->trial;
    const double tolerance = fitting->options->tolerance;
    const bool missed = tolerance > 3 * result->noise && !fitting->met;
    const double error = tolerance == 0 ? trial->rms + 1e-9
                         : fitting->met ? 1
                                        : 1 + trial->worst / fitting->tolerance;
    return (Appraisal){(double)net_size(&trial->net) * pow(regularity.area * error, 2) *
                           (1 + regularity.folded / MOST_FOLDED),
                       fitting->solver.work,
                       (missed || regularity.folded > MOST_FOLDED) && fitting->has_rival &&
                           !fitting->solver.out_of_time};
}

/* Replaces the result, if the points can be fitted from above. */
static Status try_from_above(const Fitting *fitting, FitResult *result, bool *replaced,
                             Error *error) {
    const FitProblem problem = {fitting->options, fitting->solver.sample.scan};
    FitResult above = {0};
    Status status = from_above_fit(&problem, fitting->solver.observer, &above, error);
    *replaced = status == STATUS_OK && above.model.type != MODEL_NONE;
    if (*replaced && !outliers_flag(&problem, &above))
        status = FAIL_NO_MEMORY(error);
    if (!*replaced) {
        fit_result_free(&above);
        return status;
    }
    fit_result_free(result);
    *result = above;
    if (status == STATUS_OK)
        shortfall_explain(&problem, fitting->solver.observer, result);
    return status;
}

/* A net that has folded and swung to reach points that are plain heights. */
static bool has_run_wild(const Fitting *fitting, const FitResult *result, Regularity regularity) {
    const Sample *sample = &fitting->solver.sample;
    Scratch scratch = {0};
    const bool wild = regularity.folded > MOST_FOLDED &&
                      surface_swings(&result->model.surface, sample->scan) &&
                      survey_sees_heights(sample->points, sample->count, ONE_LAYER, &scratch);
    scratch_free(&scratch);
    return wild;
}

static Status fit_sample(Fitting *fitting, FitResult *result, Appraisal *appraisal, Error *error) {
    Solver *solver = &fitting->solver;
    /* A little is kept back for the rounding of the export. */
    solver->tolerance = fitting->tolerance =
        fitting->options->tolerance / solver->sample.scale * (1 - 1e-4);
    Status status = fitting_draft(fitting, &result->warnings, error);
    bool replaced = false;
    if (status == STATUS_OK && fitting->cliffs)
        status = try_from_above(fitting, result, &replaced, error);
    if (status != STATUS_OK || replaced)
        return status;
    if (solver->status == STATUS_OK)
        (solver->tolerance > 0 ? fit_to_tolerance : fit_least_squares)(fitting, result);
    if (solver->status == STATUS_CANCELLED)
        return FAIL_CANCELLED(error);
    const FitProblem problem = {fitting->options, solver->sample.scan};
    Regularity regularity;
    if (solver->status != STATUS_OK || !outliers_flag(&problem, result) ||
        !check_folds(result, &regularity))
        return FAIL_NO_MEMORY(error);
    if (has_run_wild(fitting, result, regularity))
        status = try_from_above(fitting, result, &replaced, error);
    if (status != STATUS_OK || replaced)
        return status;
    result->topology = topology_of(fitting);
    result->noise = solver->noise * solver->sample.scale;
    shortfall_explain(&problem, solver->observer, result);
    *appraisal = appraisal_of(fitting, result, regularity);
    return STATUS_OK;
}

static Status attempt(const FitProblem *problem, const GridForm *grid, const Observer *observer,
                      int rank, FitResult *result, Appraisal *appraisal, Error *error) {
    const double share = problem->options->outliers;
    Fitting fitting = {.options = problem->options,
                       .grid = grid,
                       .solver = {.observer = observer, .outlier_share = share},
                       .rank = rank};
    const bool sampled =
        sample_create(&fitting.solver.sample, problem->scan, first_sample(problem), share == 0);
    const Status status =
        sampled ? fit_sample(&fitting, result, appraisal, error) : FAIL_NO_MEMORY(error);
    trial_free(&fitting.trial);
    sample_free(&fitting.solver.sample);
    return status;
}

static Status fit_freely(const FitProblem *problem, const GridForm *grid, const Observer *observer,
                         FitResult *result, Error *error) {
    const FitResult blank = *result;
    Appraisal last = {0};
    Status status = attempt(problem, grid, observer, 0, result, &last, error);
    double least = last.cost, work = last.work;
    for (int rank = 1; rank < MOST_ATTEMPTS && last.worth_repeating && work < REPEATING_WORK;
         rank++) {
        FitResult other = blank;
        last = (Appraisal){0};
        const Status own = attempt(problem, grid, observer, rank, &other, &last, error);
        status = own == STATUS_CANCELLED ? own : status;
        work += last.work;
        if (own == STATUS_OK && last.cost < least) {
            least = last.cost;
            fit_result_free(result);
            *result = other;
        } else {
            fit_result_free(&other);
        }
    }
    return status;
}

/* Opens the seams that a given topology does not have. False if it needs one that the grid lacks.
 */
static bool suit_topology(GridForm *grid, Topology topology) {
    const bool open = topology == TOPOLOGY_SHEET || topology == TOPOLOGY_HEIGHT_FIELD;
    grid->round[0] &= !open;
    grid->round[1] &= !open && !(topology == TOPOLOGY_TUBE && grid->round[0]);
    return open || topology == TOPOLOGY_AUTO || grid->round[0] || grid->round[1];
}

Status surface_auto_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                        Error *error) {
    const FitOptions options = options_for(problem);
    const FitProblem own = {&options, problem->scan};
    GridForm grid;
    const bool gridded = grid_form(own.scan, &grid) && suit_topology(&grid, options.topology);
    Status status = fit_freely(&own, gridded ? &grid : NULL, observer, result, error);
    bool lofted = false;
    if (status == STATUS_OK && gridded)
        status = sections_review(&own, &grid, observer, result, &lofted, error);
    if (status != STATUS_OK)
        return status;
    if (!lofted)
        return holes_warn(&own, result) ? STATUS_OK : FAIL_NO_MEMORY(error);
    if (!outliers_flag(&own, result))
        return FAIL_NO_MEMORY(error);
    shortfall_explain(&own, observer, result);
    return STATUS_OK;
}
