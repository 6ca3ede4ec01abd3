#include "fit/curve/size/fitter.h"

#include "fit/curve/solver/chain_model.h"

#include <stdlib.h>

/* A span's energy of 1, a turn of about 100 degrees, costs as much as one point that is a sixth of
 * the unit off. */
static const double FAIRNESS = 0.03;

/* Enough for a circle through five points. */
static const double BULGE = 0.68;

Fitter fitter_create(const FitProblem *problem, const Trace *trace, const Observer *observer) {
    return (Fitter){.problem = problem,
                    .trace = trace,
                    .observer = observer,
                    .slack = 1,
                    .stiffness = 1,
                    .bulge = BULGE,
                    .workspace.level = lanes_level()};
}

void fitter_follow(Fitter *fitter, const Guide *guide) {
    fitter->guide = guide;
    fitter->trace = &guide->trace;
}

Status fitter_finish(Fitter *fitter, Model *model, Error *error) {
    if (fitter->status == STATUS_OK)
        fitter_allocated(fitter,
                         chain_to_model(&fitter->chain, fitter->trace, fitter->problem, model));
    chain_free(&fitter->chain);
    workspace_free(&fitter->workspace);
    snapshot_free(&fitter->before_trial);
    if (fitter->status == STATUS_OK)
        return STATUS_OK;
    return fitter->status == STATUS_CANCELLED ? FAIL_CANCELLED(error) : FAIL_NO_MEMORY(error);
}

bool fitter_allocated(Fitter *fitter, bool succeeded) {
    if (!succeeded && fitter->status == STATUS_OK)
        fitter->status = STATUS_NO_MEMORY;
    return succeeded;
}

bool fitter_may_go_on(Fitter *fitter) {
    const StopReason stop = observer_stop(fitter->observer);
    if (stop == STOP_CANCEL && fitter->status == STATUS_OK)
        fitter->status = STATUS_CANCELLED;
    return stop == STOP_NONE && fitter->status == STATUS_OK;
}

void fitter_report(Fitter *fitter, const char *phase, double fraction) {
    if (fitter->status != STATUS_OK)
        return;
    Model model = {0};
    const bool shown = observer_wants_model(fitter->observer) &&
                       chain_to_model(&fitter->chain, fitter->trace, fitter->problem, &model);
    const double best = sqrt(chain_worst(&fitter->chain)) * fitter->trace->scale.x;
    observer_report(fitter->observer, (Progress){fraction, phase, ++fitter->moves, best},
                    shown ? &model : NULL);
    model_free(&model);
}

static bool find_marks(const Fitter *fitter, const Outline *outline, size_t most, Marks *marks) {
    const FitOptions *options = fitter->problem->options;
    const Guide *guide = fitter->guide;
    bool found = guide ? marks_add(marks, fitter->trace, guide->marks.items, guide->marks.count)
                       : marks_find(marks, fitter->trace, outline, options);
    if (found && fitter->rough)
        found = marks_add_vertices(marks, fitter->trace, outline, fitter->rough);
    if (options->corner_rule == CORNERS_AUTO && marks->count > most)
        marks->count = 0;
    return found;
}

bool fitter_seed(Fitter *fitter, double margin, size_t samples, size_t most_marks) {
    Outline own = {0};
    Marks marks = {0};
    const bool shared = fitter->guide && fitter->guide->outline.margin == margin;
    const SeedPlan plan = {.trace = fitter->trace,
                           .outline = shared ? &fitter->guide->outline : &own,
                           .marks = &marks,
                           .options = fitter->problem->options,
                           .samples = samples};
    chain_free(&fitter->chain);
    const bool seeded = (shared || outline_create(&own, fitter->trace, margin)) &&
                        find_marks(fitter, plan.outline, most_marks, &marks) &&
                        seed_chain(&fitter->chain, &plan);
    free(marks.items);
    outline_free(&own);
    return fitter_allocated(fitter, seeded) && fitter->status == STATUS_OK;
}

bool fitter_seed_like(Fitter *fitter, const Model *model, const double *parameters) {
    return fitter_allocated(fitter, seed_chain_like(&fitter->chain, fitter->trace,
                                                    fitter->problem->options, model, parameters));
}

Cost fitter_solve(Fitter *fitter, Window window, Loss loss, Goal goal) {
    Cost cost = {INFINITY, INFINITY, INFINITY, INFINITY, 0};
    if (fitter->status == STATUS_OK)
        fitter_allocated(
            fitter, solve_window(&fitter->workspace, &fitter->chain, window, loss, goal, &cost));
    return cost;
}

Loss fitter_squares(const Fitter *fitter, double unit, bool linear) {
    return (Loss){.unit = unit,
                  .squares = 1,
                  .fairness = FAIRNESS * fitter->stiffness,
                  .slack = fitter->slack,
                  .bulge = fitter->bulge,
                  .linear = linear};
}

Cost fitter_solve_linear(Fitter *fitter, Window window, double unit) {
    return fitter_solve(fitter, window, fitter_squares(fitter, unit, true),
                        (Goal){.steps = 4, .gain = 1e-3});
}

Cost fitter_measure(Fitter *fitter, double unit) {
    return fitter_solve(fitter, chain_whole(&fitter->chain), fitter_squares(fitter, unit, false),
                        (Goal){0});
}

double fitter_sweep(Fitter *fitter, SweepKind kind, double limit) {
    if (fitter->status != STATUS_OK)
        return INFINITY;
    Additions additions = {0};
    const double worst =
        sweep_trace(&fitter->chain, fitter->trace, kind, limit, fitter->observer, &additions);
    fitter->workspace.work +=
        (kind == SWEEP_MIDDLES ? fitter->chain.samples.count : fitter->trace->points.count) / 64;
    fitter_allocated(fitter, additions_apply(&additions, &fitter->chain));
    return worst;
}
