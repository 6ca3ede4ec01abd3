#include "fit/curve/curve_polish.h"

#include "fit/curve/size/least_squares.h"

static Status weighted_sse(const Model *model, const Scan *scan, const Observer *observer,
                           double *sse, Error *error) {
    Deviations deviations;
    const Status status = deviations_measure(model, scan, observer, &deviations, error);
    *sse = 0;
    for (size_t i = 0; status == STATUS_OK && i < scan->count; i++)
        *sse += scan_weight(scan, i) * deviations.distances[i] * deviations.distances[i];
    deviations_free(&deviations);
    return status;
}

/* A ring's nodes must be enough for each span to have control points of its own. */
static bool is_too_small(const Model *model) {
    const Curve *curve = &model->curve;
    return curve->closed &&
           curve->count < (model->type == MODEL_PATH ? 7 : 2 * (size_t)curve->degree + 1);
}

static Status descend(const FitProblem *problem, const Observer *observer, const double *parameters,
                      const Model *model, Model *polished, Error *error) {
    Trace trace;
    Status status = trace_create(&trace, problem, observer, error);
    if (status == STATUS_OK) {
        Fitter fitter = fitter_create(problem, &trace, observer);
        if (fitter_seed_like(&fitter, model, parameters)) {
            fitter_solve_linear(&fitter, chain_whole(&fitter.chain), 1e-7);
            fit_finish_squares(&fitter);
        }
        status = fitter_finish(&fitter, polished, error);
    }
    trace_free(&trace);
    return status;
}

Status curve_polish(const FitProblem *problem, const Observer *observer, const double *parameters,
                    Model *model, Error *error) {
    if (is_too_small(model))
        return STATUS_OK;
    Model polished = {0};
    double before = 0, after = 0;
    Status status = descend(problem, observer, parameters, model, &polished, error);
    if (status == STATUS_OK)
        status = weighted_sse(model, problem->scan, observer, &before, error);
    if (status == STATUS_OK)
        status = weighted_sse(&polished, problem->scan, observer, &after, error);
    if (status == STATUS_OK && after < before && polished.curve.count == model->curve.count) {
        model_free(model);
        *model = polished;
    } else {
        model_free(&polished);
    }
    return status;
}
