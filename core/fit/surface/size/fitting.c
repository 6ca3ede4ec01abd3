#include "fit/surface/size/fitting.h"

#include "geometry/spline/surface_nearest.h"

#include <stdlib.h>

static bool transpose(Surface *surface) {
    const Surface old = *surface;
    double *control = malloc(3 * old.count[0] * old.count[1] * sizeof *control);
    if (!control)
        return false;
    for (size_t i = 0; i < old.count[0]; i++)
        for (size_t j = 0; j < old.count[1]; j++)
            vec3_store(surface_control(&old, i, j), control + 3 * (j * old.count[0] + i), 3);
    *surface = (Surface){{old.degree[1], old.degree[0]},
                         {old.count[1], old.count[0]},
                         {old.knots[1], old.knots[0]},
                         control,
                         {old.closed[1], old.closed[0]}};
    free(old.control);
    return true;
}

bool fitting_export(const Fitting *fitting, double margin, Surface *surface) {
    const Sample *sample = &fitting->solver.sample;
    if (!net_clamp(&fitting->trial.net, margin, surface))
        return false;
    for (int axis = 0; axis < 2; axis++) {
        double *knots = surface->knots[axis];
        const double low = knots[0], range = knots[surface->count[axis]] - low;
        for (size_t i = 0; i <= surface->count[axis] + (size_t)surface->degree[axis]; i++)
            knots[i] = (knots[i] - low) / range;
    }
    for (size_t i = 0; i < surface->count[0] * surface->count[1]; i++) {
        double *control = surface->control + 3 * i;
        vec3_store(vec3_add_scaled(sample->centre, sample->scale, vec3_load(control, 3)), control,
                   3);
    }
    if (fitting->layout.transposed && !transpose(surface)) {
        surface_free(surface);
        return false;
    }
    return true;
}

/* The parameters of `count` points, then their distances; the caller frees them. NULL on failure.
 */
static double *locate(Solver *solver, const Net *net, Vec3 *points, size_t count) {
    double *found = malloc(3 * count * sizeof *found);
    const Scan scan = {.count = count, .dim = 3, .coordinates = (double *)points};
    Error error;
    if (solver_check(solver, found) && solver->status == STATUS_OK)
        solver->status = surface_nearest_all(&net->surface, &scan, solver->observer, found,
                                             found + 2 * count, NULL, &error);
    if (solver->status == STATUS_OK)
        return found;
    free(found);
    return NULL;
}

static void seat_observation(Observation *observation, Foot *foot, const double *uv) {
    *foot = (Foot){.uv = {uv[0], uv[1]}};
    memcpy(observation->home, uv, sizeof observation->home);
}

void fitting_seat(Fitting *fitting, size_t first) {
    Solver *solver = &fitting->solver;
    Sample *sample = &solver->sample;
    const size_t count = sample->count - first;
    if (count == 0 || solver->status != STATUS_OK)
        return;
    Foot *feet = realloc(fitting->trial.feet, sample->count * sizeof *feet);
    if (!solver_check(solver, feet))
        return;
    fitting->trial.feet = feet;
    double *found = locate(solver, &fitting->trial.net, sample->points + first, count);
    for (size_t i = 0; found && i < count; i++)
        seat_observation(sample->observations + first + i, feet + first + i, found + 2 * i);
    if (found && solver_check(solver, sample_link(sample, feet)))
        solver_run(solver, &fitting->trial, (Schedule){.motion = MOTION_NORMAL});
    free(found);
}

bool fitting_reseat(Fitting *fitting, Trial *trial) {
    enum { MOST = 1024 };
    Solver *solver = &fitting->solver;
    Sample *sample = &solver->sample;
    const double far = max_double(2 * trial->rms, 0.7 * solver->tolerance);
    Vec3 points[MOST];
    size_t observations[MOST], count = 0, moved = 0;
    for (size_t i = 0; solver->status == STATUS_OK && i < sample->count && count < MOST; i++)
        if (vec3_norm(trial->feet[i].offset) > far) {
            points[count] = sample->points[i];
            observations[count++] = i;
        }
    double *found = count > 0 ? locate(solver, &trial->net, points, count) : NULL;
    for (size_t k = 0; found && k < count; k++) {
        Foot *foot = trial->feet + observations[k];
        if (fabs(found[2 * count + k]) < 0.7 * vec3_norm(foot->offset)) {
            seat_observation(sample->observations + observations[k], foot, found + 2 * k);
            moved++;
        }
    }
    free(found);
    return moved > 0;
}

void fitting_enlarge(Fitting *fitting, size_t count) {
    Sample *sample = &fitting->solver.sample;
    const size_t first = sample->count;
    count = min_size(count, SAMPLE_MAX);
    if (count > first && solver_check(&fitting->solver, sample_draw(sample, count - first)))
        fitting_seat(fitting, first);
}

void fitting_report(Fitting *fitting, const char *phase, double fraction) {
    const Solver *solver = &fitting->solver;
    const Trial *trial = &fitting->trial;
    Model model = {.type = MODEL_SURFACE, .dim = 3};
    const bool shown = trial->feet && solver->status == STATUS_OK &&
                       observer_wants_model(solver->observer) &&
                       fitting_export(fitting, 0, &model.surface);
    const double best = trial->feet ? trial->worst * solver->sample.scale : NAN;
    observer_report(solver->observer, (Progress){fraction, phase, fitting->step++, best},
                    shown ? &model : NULL);
    model_free(&model);
}
