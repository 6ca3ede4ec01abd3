#include "fit/dispatch/fit.h"

#include "fit/conditions/conditions.h"
#include "fit/fixed/fixed.h"
#include "fit/height_map/height_map_auto.h"
#include "fit/inspection/inspection_fit.h"
#include "fit/part/part.h"
#include "fit/primitive/primitive.h"
#include "fit/published/annealed_path.h"
#include "fit/published/swarm_fit.h"
#include "fit/sketch/sketch_fit.h"
#include "fit/solid/solid_fit.h"
#include "fit/surface/surface_auto.h"
#include "fit/trim/trim.h"
#include "geometry/solid.h"

#define BIT(value) (1U << (value))
#define SWARMS (BIT(METHOD_FIREFLY) | BIT(METHOD_CUCKOO) | BIT(METHOD_IMPROVED_CUCKOO))
#define SPLINES (BIT(KIND_FUNCTION) | BIT(KIND_CURVE) | BIT(KIND_SURFACE))
#define PRIMITIVES                                                                                 \
    (BIT(KIND_LINE) | BIT(KIND_CIRCLE) | BIT(KIND_PLANE) | BIT(KIND_SPHERE) | BIT(KIND_CYLINDER) | \
     BIT(KIND_CONE) | BIT(KIND_ELLIPSE) | BIT(KIND_TORUS))

/* `fit` fills the model and whatever else it knows; fit_run frees the result if it fails. */
typedef struct {
    unsigned kinds, methods;
    Status (*check)(const FitProblem *problem, Error *error);
    Status (*fit)(const FitProblem *problem, const Observer *observer, FitResult *result,
                  Error *error);
} Fitter;

static const FitEntry ENTRY = {.check = fit_check, .run = fit_run};

static Status check_part(const FitProblem *problem, Error *error) {
    return part_check(problem, &ENTRY, error);
}

static Status fit_part(const FitProblem *problem, const Observer *observer, FitResult *result,
                       Error *error) {
    return part_fit(problem, &ENTRY, observer, result, error);
}

static Status fit_sketch(const FitProblem *problem, const Observer *observer, FitResult *result,
                         Error *error) {
    return sketch_fit(problem, &ENTRY, observer, result, error);
}

static const Fitter FITTERS[] = {
    {BIT(KIND_FUNCTION) | BIT(KIND_CURVE) | BIT(KIND_PATH), BIT(METHOD_AUTO), conditions_check,
     conditions_fit},
    {BIT(KIND_SURFACE), BIT(METHOD_AUTO), surface_auto_check, surface_auto_fit},
    {BIT(KIND_HEIGHT_MAP), BIT(METHOD_AUTO), height_map_check, height_map_fit},
    {BIT(KIND_INSPECTION), BIT(METHOD_AUTO), inspection_check, inspection_fit},
    {BIT(KIND_SOLID), BIT(METHOD_AUTO), solid_check, solid_fit},
    {SPLINES, BIT(METHOD_FIXED), fixed_check, fixed_fit},
    {SPLINES, SWARMS, swarm_check, swarm_fit},
    {BIT(KIND_PATH), BIT(METHOD_ANNEALING) | BIT(METHOD_AMOSA), annealed_path_check,
     annealed_path_fit},
    {BIT(KIND_SKETCH), BIT(METHOD_AUTO), sketch_check, fit_sketch},
    {PRIMITIVES, BIT(METHOD_AUTO), primitive_check, primitive_fit},
    {BIT(KIND_PART), BIT(METHOD_AUTO) | BIT(METHOD_FIXED) | SWARMS, check_part, fit_part},
};

static const Fitter *find_fitter(Kind kind, Method method) {
    for (size_t i = 0; i < sizeof FITTERS / sizeof *FITTERS; i++)
        if ((FITTERS[i].kinds & BIT(kind)) && (FITTERS[i].methods & BIT(method)))
            return &FITTERS[i];
    return NULL;
}

bool fit_supports(Kind kind, Method method) {
    return find_fitter(kind, method) != NULL;
}

/* Every model needs two different points that count. */
static Status check_spread(const Scan *scan, Error *error) {
    if (scan->count < 2)
        return FAIL(error, STATUS_INVALID, "points",
                    "A fit needs at least 2 points; there are %zu.", scan->count);
    size_t first = 0;
    while (first < scan->count && scan_weight(scan, first) == 0)
        first++;
    for (size_t i = first + 1; i < scan->count; i++)
        if (scan_weight(scan, i) > 0 &&
            vec3_distance(scan_point(scan, i), scan_point(scan, first)) > 1e-100)
            return STATUS_OK;
    if (scan->weights)
        return FAIL(error, STATUS_INVALID, "weights",
                    "A fit needs two different points with a weight above zero.");
    return FAIL(error, STATUS_INVALID, "points", "All %zu points are the same point.", scan->count);
}

Status fit_check(const FitProblem *problem, Error *error) {
    const Fitter *fitter = find_fitter(problem->options->kind, problem->options->method);
    if (!fitter)
        return FAIL(error, STATUS_INVALID, "method", "This method cannot fit this kind.");
    const Status status = check_spread(problem->scan, error);
    return status != STATUS_OK ? status : fitter->check(problem, error);
}

static Status measure_result(const FitProblem *problem, const Observer *observer, FitResult *result,
                             Error *error) {
    if (!result->deviations.distances) {
        const Status status =
            deviations_measure(&result->model, problem->scan, observer, &result->deviations, error);
        if (status != STATUS_OK)
            return status;
    }
    const double tolerance = problem->options->tolerance;
    result->metrics =
        metrics_summarise(&result->model, &result->deviations, result->outliers, tolerance);
    if (result->model.type == MODEL_SOLID)
        solid_summarise(&result->model.solid, result->deviations.count,
                        result->deviations.distances, result->deviations.faces, result->outliers,
                        tolerance);
    if (result->form.present)
        result->metrics.zone = result->form.zone;
    if (!isfinite(result->metrics.sse) || result->metrics.points == 0)
        return FAIL(error, STATUS_INVALID, "points",
                    "The points do not determine a finite model with these options.");
    if (result->model.type == MODEL_ALIGNMENT)
        return inspection_judge(problem, result, error);
    if (tolerance > 0 && !result->metrics.tolerance_met)
        warnings_add(
            &result->warnings, "tolerance_not_met",
            "The largest deviation of the best model found is %.4g, above the tolerance of %.4g.",
            result->metrics.max_deviation, tolerance);
    return STATUS_OK;
}

Status fit_run(const FitProblem *problem, const Observer *observer, FitResult *result,
               Error *error) {
    *result = (FitResult){.noise = NAN};
    Status status = fit_check(problem, error);
    if (status != STATUS_OK)
        return status;
    status = find_fitter(problem->options->kind, problem->options->method)
                 ->fit(problem, observer, result, error);
    if (status == STATUS_OK && observer_stop(observer) == STOP_DEADLINE)
        warnings_add(&result->warnings, "time_limit",
                     "The time limit was reached; this is the best model found until then.");
    if (status == STATUS_OK)
        status = measure_result(problem, observer, result, error);
    if (status == STATUS_OK && problem->options->trim)
        status = trim_to_scan(problem->scan, observer, result, error);
    if (status != STATUS_OK)
        fit_result_free(result);
    return status;
}
