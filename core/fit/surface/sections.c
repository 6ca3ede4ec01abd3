#include "fit/surface/sections.h"

#include "fit/surface/loft/loft.h"
#include "fit/surface/shortfall.h"

#include <string.h>

enum { LINES_A_CONTROL = 4 }; /* that pin a net down */
enum { DENSE_LINES = 64, MOST_PROBES = 20000 };
/* Without a tolerance, a loft keeps within this many times the lines' roughness, */
static const double ROUGHNESS_REACH = 4;
static const double EXACT = 1e-9; /* and at least this share of the size. */
/* At a given size the free fit has the least squares, and honours weights. It stands unless it lies
 * this many times further from the guide than the loft does. */
static const double STRAYING = 3;
/* A net that just keeps the points may be this many tolerances from the guide between them. */
static const double BETWEEN_LINES = 1.15;
static const double ROUGHNESS_TO_NOISE = 0.7;

static bool folds(const FitResult *result) {
    for (size_t i = 0; i < result->warnings.count; i++)
        if (strcmp(result->warnings.items[i].code, "surface_folds") == 0)
            return true;
    return false;
}

/* Whether at most `share` of the points miss a tolerance that the noise allows. */
static bool follows_points(const FitProblem *problem, const FitResult *result, double share) {
    const double tolerance = problem->options->tolerance;
    return tolerance < 3 * result->noise ||
           points_beyond(problem->scan, result->deviations.distances, tolerance) <=
               outliers_allowed(problem) + (size_t)(share * (double)problem->scan->count);
}

/* A few points that are missed are spikes, or a step in a dense scan; a loft would ring there. */
static bool needs_no_loft(const FitProblem *problem, const GridForm *form,
                          const FitResult *result) {
    const size_t *lines = problem->scan->grid, *count = result->model.surface.count;
    if (!form->even || (form->round[0] && form->round[1]))
        return false;
    if (min_size(lines[0], lines[1]) > DENSE_LINES && follows_points(problem, result, 0.05))
        return true;
    return LINES_A_CONTROL * count[0] <= lines[0] && LINES_A_CONTROL * count[1] <= lines[1] &&
           !folds(result) && follows_points(problem, result, 0.01);
}

/* The farthest of the guide's samples, or of an even selection of them. */
static Status distance_from(const Guide *guide, const Model *model, const Observer *observer,
                            double *farthest, Error *error) {
    const size_t total = guide->axes[0].count * guide->axes[1].count;
    Scratch scratch = {0};
    Scan probes = {.dim = 3, .count = min_size(total, MOST_PROBES)};
    probes.coordinates = SCRATCH(&scratch, double, 3 * probes.count);
    if (!probes.coordinates)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < probes.count; i++)
        vec3_store(vec3_add(guide->samples[i * total / probes.count], guide->centre),
                   probes.coordinates + 3 * i, 3);
    Deviations deviations = {0};
    const Status status = deviations_measure(model, &probes, observer, &deviations, error);
    *farthest = 0;
    for (size_t i = 0; status == STATUS_OK && i < probes.count; i++)
        *farthest = max_double(*farthest, fabs(deviations.distances[i]));
    deviations_free(&deviations);
    scratch_free(&scratch);
    return status;
}

static size_t control_count(const Model *model) {
    return model->surface.count[0] * model->surface.count[1];
}

/* Of two surfaces that follow the guide, the smaller; else the nearer. */
static Status compare(const FitProblem *problem, const LoftRequest *request, const Model *loft,
                      const FitResult *result, const Observer *observer, bool *better,
                      Error *error) {
    *better = true;
    if (loft->surface.closed[0] && loft->surface.closed[1])
        return STATUS_OK;
    double own = 0, rival = 0;
    Status status = distance_from(request->guide, loft, observer, &own, error);
    if (status == STATUS_OK)
        status = distance_from(request->guide, &result->model, observer, &rival, error);
    const bool follows = rival <= BETWEEN_LINES * request->tolerance && !folds(result) &&
                         follows_points(problem, result, 0);
    if (request->size[0] > 0)
        *better = rival > STRAYING * own + (folds(result) ? 0 : request->tolerance);
    else if (follows || own <= request->tolerance)
        *better = !follows || control_count(loft) < control_count(&result->model);
    else
        *better = own < rival;
    return status;
}

static void warn_of_doubt(const FitProblem *problem, const Guide *guide, double tolerance,
                          Warnings *warnings) {
    const Doubt *doubt = &guide->doubt;
    if (problem->options->tolerance > 0 && doubt->size > tolerance)
        warnings_add(warnings, "sparse_points",
                     "The grid's %s are too far apart for this tolerance: between them the shape "
                     "is uncertain by about %.2g, most of all near (%.6g, %.6g, %.6g). Measure "
                     "more of them there.",
                     doubt->axis ? "columns" : "rows", doubt->size, doubt->place.x, doubt->place.y,
                     doubt->place.z);
}

static Topology topology_of(const FitProblem *problem, const GridForm *form, const Surface *loft) {
    if (!loft->closed[0] && !loft->closed[1])
        return vec3_norm(form->view) > 0 && problem->options->topology != TOPOLOGY_SHEET
                   ? TOPOLOGY_HEIGHT_FIELD
                   : TOPOLOGY_SHEET;
    const bool *pole = form->pole[loft->closed[0]];
    if ((loft->closed[0] && loft->closed[1]) || (pole[0] && pole[1]))
        return TOPOLOGY_CLOSED;
    return pole[0] || pole[1] ? TOPOLOGY_CAP : TOPOLOGY_TUBE;
}

static Status review_lattice(const FitProblem *problem, const GridForm *form,
                             const Lattice *lattice, const Observer *observer, Scratch *scratch,
                             FitResult *result, bool *lofted, Error *error) {
    const FitOptions *options = problem->options;
    const double roughness = lattice_roughness(lattice, lattice->lines[1] > lattice->lines[0]);
    Guide guide;
    const LoftRequest request = {
        .guide = &guide,
        .degree = {options->degree[0], options->degree[1]},
        .size = {options->control_points[0], options->control_points[1]},
        .tolerance = options->tolerance > 0
                         ? options->tolerance * (1 - 1e-4)
                         : max_double(ROUGHNESS_REACH * roughness, EXACT * lattice->size)};
    if (roughness < 0 || !guide_create(&guide, lattice, request.degree, request.tolerance, scratch))
        return FAIL_NO_MEMORY(error);
    Model loft = {.type = MODEL_SURFACE, .dim = 3};
    Status status = loft_fit(&request, observer, &loft.surface, error);
    if (status == STATUS_OK && loft.surface.control)
        status = compare(problem, &request, &loft, result, observer, lofted, error);
    if (status == STATUS_OK && *lofted) {
        fit_result_free(result);
        *result = (FitResult){.model = loft,
                              .topology = topology_of(problem, form, &loft.surface),
                              .noise = ROUGHNESS_TO_NOISE * roughness};
        status = deviations_measure(&loft, problem->scan, observer, &result->deviations, error);
    } else {
        model_free(&loft);
    }
    warn_of_doubt(problem, &guide, request.tolerance, &result->warnings);
    return status;
}

Status sections_review(const FitProblem *problem, const GridForm *form, const Observer *observer,
                       FitResult *result, bool *lofted, Error *error) {
    *lofted = false;
    if (problem->options->basis == BASIS_BEZIER || needs_no_loft(problem, form, result))
        return STATUS_OK;
    observer_report(observer, (Progress){.fraction = 0.92, .phase = "refining", .best = NAN}, NULL);
    Scratch scratch = {0};
    Lattice lattice;
    Status status = STATUS_OK;
    if (lattice_create(&lattice, problem->scan, form->round, result->outliers, &scratch))
        status = review_lattice(problem, form, &lattice, observer, &scratch, result, lofted, error);
    else if (scratch.failed)
        status = FAIL_NO_MEMORY(error);
    scratch_free(&scratch);
    return status;
}
