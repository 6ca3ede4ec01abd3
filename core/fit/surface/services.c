/* The parts of auto that the other methods borrow. */
#include "cloud/spread.h"
#include "fit/surface/fitting.h"
#include "fit/surface/surface_auto.h"

#include <stdlib.h>

enum { FLATTEN_SAMPLE = 20000, POLL_EVERY = 16384, AROUND = 8 };

/* A member keeps its place. Another point gets it from a linear fit to the members around it. */
static void interpolate(const Sample *sample, const Layout *layout, const KdTree *tree, Vec3 point,
                        double uv[2]) {
    Neighbour found[AROUND] = {0};
    const size_t count = kdtree_nearest(tree, point, AROUND, found);
    const double *nearest = layout->uv + 2 * found[0].index;
    memcpy(uv, nearest, 2 * sizeof *uv);
    if (found[0].squared_distance == 0)
        return;
    Scatter scatter = {0};
    for (size_t k = 0; k < count; k++)
        scatter_add(&scatter, sample->points[found[k].index]);
    const Spread spread = scatter_spread(&scatter);
    Vec3 lever = {0};
    for (int a = 0; a < 2 && spread.sigma[a] > 0.05 * spread.sigma[0]; a++)
        lever = vec3_add_scaled(lever,
                                vec3_dot(vec3_sub(point, spread.centre), spread.axis[a]) /
                                    (spread.sigma[a] * spread.sigma[a]),
                                spread.axis[a]);
    for (size_t k = 0; k < count; k++) {
        const double *other = layout->uv + 2 * found[k].index, du = other[0] - nearest[0];
        const Vec3 offset = vec3_sub(sample->points[found[k].index], spread.centre);
        const double share = (1 + vec3_dot(lever, offset)) / (double)count;
        uv[0] += share * (layout->gluing.round ? wrapped(du) : du);
        uv[1] += share * (other[1] - nearest[1]);
    }
    uv[0] -= layout->gluing.round ? floor(uv[0]) : 0;
}

/* Points between the members may lie a little outside the square. */
static void fit_into_square(double *parameters, size_t count) {
    for (size_t axis = 0; axis < 2; axis++) {
        double low = 0, high = 1;
        for (size_t i = axis; i < 2 * count; i += 2) {
            parameters[i] = clamp(parameters[i], -0.02, 1.02);
            low = min_double(low, parameters[i]);
            high = max_double(high, parameters[i]);
        }
        for (size_t i = axis; i < 2 * count; i += 2)
            parameters[i] = (parameters[i] - low) / (high - low);
    }
}

static Status hand_out(const Sample *sample, const Layout *layout, const Observer *observer,
                       double *parameters, Error *error) {
    KdTree tree;
    if (!kdtree_create(&tree, (const double *)sample->points, sample->count, 3))
        return FAIL_NO_MEMORY(error);
    bool cancelled = false;
    for (size_t i = 0; i < sample->scan->count && !cancelled; i++) {
        const Vec3 offset = vec3_sub(scan_point(sample->scan, i), sample->centre);
        interpolate(sample, layout, &tree, vec3_scale(offset, 1 / sample->scale),
                    parameters + 2 * i);
        cancelled = i % POLL_EVERY == 0 && observer_stop(observer) == STOP_CANCEL;
    }
    kdtree_free(&tree);
    if (!cancelled)
        fit_into_square(parameters, sample->scan->count);
    return cancelled ? FAIL_CANCELLED(error) : STATUS_OK;
}

/* An open layout if one covers the cloud; else a round one, cut along its seam. */
static const Layout *plainest_layout(const Survey *survey) {
    const Layout *best = survey->layouts;
    for (const Layout *own = best; own < survey->layouts + survey->count; own++)
        if (layout_family(own) == FAMILY_SHEET && own->overlap <= best->overlap)
            best = own;
    return best;
}

Status surface_flatten(const Scan *scan, const Observer *observer, double *parameters,
                       Error *error) {
    const Scan cloud = {.count = scan->count, .dim = scan->dim, .coordinates = scan->coordinates};
    Sample sample;
    Scratch scratch = {0};
    Survey survey;
    Status status =
        sample_create(&sample, &cloud, FLATTEN_SAMPLE, true) ? STATUS_OK : FAIL_NO_MEMORY(error);
    const SurveyRequest request = {
        &cloud, sample.indices, sample.points, sample.count, FAMILY_ANY, true, 0};
    if (status == STATUS_OK)
        status = survey_cloud(&request, observer, &scratch, &survey, error);
    if (status == STATUS_OK)
        status = hand_out(&sample, plainest_layout(&survey), observer, parameters, error);
    scratch_free(&scratch);
    sample_free(&sample);
    return status;
}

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
            solver_run(solver, &fitting->trial, (Schedule){MOTION_FREE, 200, 2e-4, false});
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
