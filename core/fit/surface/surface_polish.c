#include "fit/surface/surface_polish.h"

#include "fit/surface/size/fitting.h"

#include <stdlib.h>

/* The sum of weighted squares, with the nearest points as they truly are. */
static Status true_error(const Surface *surface, const Scan *scan, const Observer *observer,
                         double *sum, Error *error) {
    const Model model = {.type = MODEL_SURFACE, .dim = 3, .surface = *surface};
    Deviations deviations;
    const Status status = deviations_measure(&model, scan, observer, &deviations, error);
    *sum = 0;
    for (size_t i = 0; status == STATUS_OK && i < scan->count; i++)
        *sum += scan_weight(scan, i) * deviations.distances[i] * deviations.distances[i];
    deviations_free(&deviations);
    return status;
}

/* The lengths of the two lines through the middle. */
static void measure_sides(const Surface *surface, double length[2]) {
    enum { STEPS = 16 };
    length[0] = length[1] = 1e-6;
    for (int k = 0; k < STEPS; k++) {
        const double t = (k + 0.5) / STEPS;
        length[0] += vec3_norm(surface_jet(surface, t, 0.5).du) / STEPS;
        length[1] += vec3_norm(surface_jet(surface, 0.5, t).dv) / STEPS;
    }
}

static void run_polish(Fitting *fitting, const double *parameters, const Surface *surface) {
    Solver *solver = &fitting->solver;
    Sample *sample = &solver->sample;
    Surface *net = &fitting->trial.net.surface;
    Layout layout = {.uv = malloc(2 * sample->count * sizeof(double))};
    if (solver_check(solver, layout.uv && surface_copy(net, surface))) {
        net->closed[0] = net->closed[1] = false;
        for (size_t i = 0; i < net_size(&fitting->trial.net); i++) {
            const Vec3 offset = vec3_sub(vec3_load(net->control + 3 * i, 3), sample->centre);
            vec3_store(vec3_scale(offset, 1 / sample->scale), net->control + 3 * i, 3);
        }
        for (size_t i = 0; i < 2 * sample->count; i++)
            layout.uv[i] = parameters[2 * sample->indices[i / 2] + i % 2];
        measure_sides(net, layout.length);
        sample_tie(sample, &layout);
        sample_gauge(sample, net);
        if (trial_place(solver, &fitting->trial, NULL))
            solver_run(solver, &fitting->trial,
                       (Schedule){.motion = MOTION_FREE, .iterations = 200, .least_gain = 2e-4});
    }
    free(layout.uv);
}

static Status keep_if_better(const Scan *scan, const Observer *observer, Surface *polished,
                             Surface *surface, Error *error) {
    double before, after = INFINITY;
    Status status = true_error(surface, scan, observer, &before, error);
    if (status == STATUS_OK)
        status = true_error(polished, scan, observer, &after, error);
    if (status == STATUS_OK && after < before) {
        const Surface old = *surface;
        *surface = *polished;
        *polished = old;
    }
    return status;
}

Status surface_polish(const FitProblem *problem, const Observer *observer, const double *parameters,
                      Surface *surface, Error *error) {
    Fitting fitting = {.options = problem->options, .solver = {.observer = observer}};
    Solver *solver = &fitting.solver;
    Surface polished = {0};
    if (solver_check(solver, sample_create(&solver->sample, problem->scan, SAMPLE_MAX, false)))
        run_polish(&fitting, parameters, surface);
    if (solver->status == STATUS_OK)
        solver_check(solver, fitting_export(&fitting, 1e-6, &polished));
    const Status status = solver->status == STATUS_OK
                              ? keep_if_better(problem->scan, observer, &polished, surface, error)
                          : solver->status == STATUS_CANCELLED ? FAIL_CANCELLED(error)
                                                               : FAIL_NO_MEMORY(error);
    surface_free(&polished);
    trial_free(&fitting.trial);
    sample_free(&solver->sample);
    return status;
}
