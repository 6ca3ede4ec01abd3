#include "fit/surface/fitting.h"

#include "spline/surface_nearest.h"

#include <stdlib.h>

static bool transpose(Surface *surface) {
    const Surface old = *surface;
    double *control = malloc(old.count[0] * old.count[1] * sizeof(Vec3));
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

void fitting_seat(Fitting *fitting, size_t first) {
    Solver *solver = &fitting->solver;
    Sample *sample = &solver->sample;
    const size_t count = sample->count - first;
    if (count == 0 || solver->status != STATUS_OK)
        return;
    Foot *feet = realloc(fitting->trial.feet, sample->count * sizeof *feet);
    fitting->trial.feet = feet ? feet : fitting->trial.feet;
    double *found = malloc(3 * count * sizeof *found);
    if (solver_check(solver, feet && found)) {
        const Scan added = {
            .count = count, .dim = 3, .coordinates = (double *)(sample->points + first)};
        Error error;
        solver->status = surface_nearest_all(&fitting->trial.net.surface, &added, solver->observer,
                                             found, found + 2 * count, NULL, &error);
    }
    for (size_t i = 0; feet && found && solver->status == STATUS_OK && i < count; i++) {
        feet[first + i] = (Foot){.uv = {found[2 * i], found[2 * i + 1]}};
        memcpy(sample->members[first + i].home, found + 2 * i, 2 * sizeof *found);
    }
    free(found);
    if (solver->status == STATUS_OK && solver_check(solver, sample_link(sample)))
        solver_run(solver, &fitting->trial, (Schedule){.motion = MOTION_NORMAL});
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
