#include "fit/surface/heights/height_fit.h"

#include "cloud/principal_axes.h"
#include "fit/surface/heights/height_search.h"
#include "fit/surface/shortfall.h"

#include <stdlib.h>

enum { FIRST_READINGS = 12000, FINAL_READINGS = 250000, MOST_OFFENDERS = 10000, MOST_CHECKS = 12 };
/* After a failed check, the points beyond this share of the tolerance join the readings. */
static const double NEAR_TOLERANCE = 0.8;

/* An outline that is thinner than this share of its box is a line. */
static const double THINNEST = 1e-6;
/* A side shorter than this share of its coordinates leaves too few digits for knots. */
static const double SHORTEST = 1e-9;

bool heights_cover_an_area(const Scan *scan) {
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    const Vec3 size = vec3_sub(high, low);
    if (size.x <= SHORTEST * fabs(low.x) + 1e-100 || size.y <= SHORTEST * fabs(low.y) + 1e-100)
        return false;
    Scatter plan = {0};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), low);
        if (scan_weight(scan, i) > 0)
            scatter_add(&plan, (Vec3){offset.x / size.x, offset.y / size.y, 0});
    }
    return scatter_spread(&plan).widths[1] > THINNEST;
}

/* A direction with few lines of points takes a lower degree, and no more coefficients than lines.
 */
static void find_room(HeightSearch *search, const FitOptions *options) {
    const Readings *readings = &search->solver.readings;
    search->sized = options->control_points[0] > 0;
    for (int axis = 0; axis < 2; axis++) {
        const size_t lines = max_size(readings_lines(readings, axis, FIT_MAX_SURFACE_SIDE), 2);
        search->most[axis] = search->sized ? options->control_points[axis] : lines;
        search->degree[axis] = (int)min_size((size_t)options->degree[axis], search->most[axis] - 1);
    }
    search->total = FIT_MAX_SURFACE_CONTROL;
    if (!search->sized)
        search->total = min_size(search->total, 2 * readings->available);
}

static void measure(HeightSearch *search, FitResult *result) {
    HeightSolver *solver = &search->solver;
    const Readings *readings = &solver->readings;
    observer_report(solver->observer, (Progress){0.9, "checking", search->step++, NAN}, NULL);
    deviations_free(&result->deviations);
    model_free(&result->model);
    result->model = (Model){.type = MODEL_HEIGHT_MAP, .dim = 3};
    Error error;
    if (solver->status == STATUS_OK &&
        heights_check(solver, height_net_export(&search->trial.net, readings->low, readings->size,
                                                &result->model.surface)))
        solver->status = deviations_measure(&result->model, readings->scan, solver->observer,
                                            &result->deviations, &error);
}

/* Each check that fails aims a little lower, so that the next finds fewer. */
static void fit_to_tolerance(HeightSearch *search, const FitProblem *problem, FitResult *result) {
    HeightSolver *solver = &search->solver;
    Readings *readings = &solver->readings;
    const double tolerance = problem->options->tolerance;
    for (int check = 1;; check++) {
        const bool met = height_search_run(search);
        measure(search, result);
        if (!met || solver->status != STATUS_OK || check == MOST_CHECKS ||
            readings->count + MOST_OFFENDERS >= READINGS_MAX ||
            observer_stop(solver->observer) != STOP_NONE ||
            points_beyond(problem->scan, result->deviations.distances, tolerance) <=
                outliers_allowed(problem))
            return;
        solver->tolerance *= 0.99;
        if (search->outlier_share > 0) {
            const size_t more = min_size(2 * readings->count, READINGS_MAX - readings->count);
            heights_check(solver, readings_draw(readings, more));
            search->outlier_share *= check > 1 ? 0.9 : 1;
        } else {
            heights_check(solver, readings_add_beyond(readings, result->deviations.distances,
                                                      NEAR_TOLERANCE * tolerance, MOST_OFFENDERS));
        }
    }
}

static void fit_least_squares(HeightSearch *search, FitResult *result) {
    HeightSolver *solver = &search->solver;
    Readings *readings = &solver->readings;
    height_search_run(search);
    if (readings->count < min_size(readings->available, FINAL_READINGS) &&
        solver->status == STATUS_OK && observer_stop(solver->observer) == STOP_NONE &&
        heights_check(solver, readings_draw(readings, FINAL_READINGS - readings->count)))
        height_search_run(search);
    measure(search, result);
}

Status height_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                  Error *error) {
    const Scan *scan = problem->scan;
    HeightSearch search = {.solver = {.observer = observer},
                           .outlier_share = problem->options->outliers,
                           .spare = malloc(min_size(scan->count, READINGS_MAX) * sizeof(double))};
    HeightSolver *solver = &search.solver;
    Readings *readings = &solver->readings;
    const size_t first = scan->count < 2 * (size_t)FIRST_READINGS ? scan->count : FIRST_READINGS;
    if (heights_check(solver, search.spare && readings_create(readings, scan) &&
                                  readings_draw(readings, first))) {
        /* A little is kept back for the rounding of the export. */
        solver->tolerance = problem->options->tolerance / readings->size.z * (1 - 1e-6);
        find_room(&search, problem->options);
        if (solver->tolerance > 0)
            fit_to_tolerance(&search, problem, result);
        else
            fit_least_squares(&search, result);
        result->noise = search.noise * readings->size.z;
    }
    const Status status = solver->status;
    free(search.spare);
    height_trial_free(&search.trial);
    envelope_free(&solver->envelope);
    readings_free(readings);
    if (status == STATUS_CANCELLED)
        return FAIL_CANCELLED(error);
    return status == STATUS_OK ? STATUS_OK : FAIL_NO_MEMORY(error);
}
