#include "fit/surface/size/knots.h"

#include "fit/surface/net/spans.h"
#include "fit/surface/solver/residuals.h"

enum { MOST_FREE_TRIAL = 100 };

static double total_priority(const Solver *solver, const Trial *trial) {
    double sum = 1e-300;
    for (size_t i = 0; i < solver->sample.count; i++)
        sum += residuals_priority(solver, trial->feet, i);
    return sum * (1 + FOLD_PRICE * trial->regularity.folded);
}

static StripErrors strips_of(const Solver *solver, const Trial *trial, int axis) {
    StripErrors strips = {.spans = net_spans(&trial->net, axis),
                          .breaks = net_breaks(&trial->net, axis)};
    for (size_t i = 0; i < solver->sample.count; i++) {
        const double t = trial->feet[i].uv[axis];
        strips_add(&strips, interval_of(strips.breaks, strips.spans, t), t,
                   residuals_priority(solver, trial->feet, i));
    }
    strips_finish(&strips, solver->noise);
    return strips;
}

/* How much the surface would change without a knot: the jump of the highest derivative there, times
 * that power of the width around it. */
static double knot_importance(const Patches *patches, int axis, size_t knot) {
    const double *at = patches->breaks[axis] + knot;
    const int degree = patches->degree[axis];
    const size_t top = 3 * (size_t)(axis ? degree : degree * (patches->degree[1] + 1));
    const double width = sqrt((at[1] - at[0]) * (at[0] - at[-1]));
    double sum = 0;
    for (size_t other = 0; other < patches->spans[1 - axis]; other++) {
        const size_t after =
            axis ? other * patches->spans[1] + knot : knot * patches->spans[1] + other;
        const double *right = patches_polynomial(patches, after);
        const double *left = patches_polynomial(patches, after - (axis ? 1 : patches->spans[1]));
        const Vec3 normal = vec3_unit(vec3_cross(
            vec3_load(right + 3, 3), vec3_load(right + 3 * (patches->degree[1] + 1), 3)));
        const double jump =
            vec3_dot(normal, vec3_load(right + top, 3)) * pow(width / (at[1] - at[0]), degree) -
            vec3_dot(normal, vec3_load(left + top, 3)) * pow(width / (at[0] - at[-1]), degree);
        sum += jump * jump;
    }
    return sum;
}

/* Drops the least important knots, no two of them neighbours. Returns the spans that are left. */
static size_t drop_knots(Solver *solver, const Net *net, int axis, size_t fewer, double *breaks) {
    const size_t spans = net_spans(net, axis);
    Patches patches;
    if (!solver_check(solver, patches_create(&patches, &net->surface, (Vec3){0})))
        return spans;
    double importance[MOST_SPANS];
    for (size_t k = 1; k < spans; k++)
        importance[k] = knot_importance(&patches, axis, k);
    patches_free(&patches);
    return breaks_drop(net_breaks(net, axis), spans, importance, fewer, breaks);
}

/* The best of several divisions, each after a short solve. */
typedef struct {
    Solver *solver;
    const Trial *source;
    Motion motion;
    Trial best;
    double priority;
} Contest;

static void enter(Contest *contest, int axis, Division division) {
    Solver *solver = contest->solver;
    Trial trial = {0};
    if (solver_may_continue(solver) &&
        solver_check(solver, net_divide(&contest->source->net, axis, division, &trial.net)) &&
        trial_place(solver, &trial, contest->source)) {
        const bool large = contest->motion == MOTION_FREE && net_size(&trial.net) > MOST_FREE_TRIAL;
        const Motion motion = large ? MOTION_NORMAL : contest->motion;
        solver_run(solver, &trial,
                   (Schedule){.motion = motion,
                              .iterations = motion == MOTION_FREE ? 3 : 1,
                              .least_gain = 0.03,
                              .rough = motion != MOTION_PINNED});
        const double priority = total_priority(solver, &trial);
        if (solver->status == STATUS_OK && (!contest->best.feet || priority < contest->priority)) {
            trial_move(&contest->best, &trial);
            contest->priority = priority;
        }
    }
    trial_free(&trial);
}

static void enter_spread(Contest *contest, int axis, const StripErrors *strips, size_t spans) {
    double breaks[MOST_SPANS + 1];
    const int degree = contest->source->net.surface.degree[axis];
    strips_spread(strips, degree, spans, breaks);
    enter(contest, axis, (Division){degree, spans, breaks});
}

static void enter_larger(Contest *contest, const SizeLimits *room, int axis, double share) {
    const Net *net = &contest->source->net;
    const size_t spans = net_spans(net, axis), count = net->surface.count[axis];
    const size_t most = min_size(room->most[axis], room->total / net->surface.count[1 - axis]);
    const int degree = net->surface.degree[axis];
    if (count >= most)
        return;
    if (room->bezier) {
        enter(contest, axis, (Division){degree + 1, 1, net_breaks(net, axis)});
        return;
    }
    const size_t more = min_size(max_size((size_t)(share * (double)spans + 0.5), 1), most - count);
    const StripErrors strips = strips_of(contest->solver, contest->source, axis);
    double breaks[MOST_SPANS + 1];
    strips_split(&strips, spans + more, breaks);
    enter(contest, axis, (Division){degree, spans + more, breaks});
    if (spans > 1)
        enter_spread(contest, axis, &strips, spans + more);
}

Growth knots_grow(Solver *solver, const SizeLimits *room, Motion motion, double share,
                  Trial *trial) {
    const double before = total_priority(solver, trial), size = (double)net_size(&trial->net);
    Contest contests[2] = {0};
    double merits[2], widths[2];
    for (int axis = 0; axis < 2; axis++) {
        Contest *contest = contests + axis;
        *contest = (Contest){.solver = solver, .source = trial, .motion = motion};
        enter_larger(contest, room, axis, share);
        merits[axis] = !contest->best.feet ? -INFINITY
                                           : log(before / contest->priority) /
                                                 log((double)net_size(&contest->best.net) / size);
        widths[axis] = solver->sample.length[axis] / (double)net_spans(&trial->net, axis);
    }
    /* Detail that is too fine for either step shows no gain yet: the coarser direction goes on. */
    const bool blind = isfinite(merits[0] + merits[1]) && max_double(merits[0], merits[1]) < 0.05;
    const int axis = blind ? widths[1] > widths[0] : merits[1] > merits[0];
    const Growth growth = {contests[axis].best.feet != NULL, merits[axis]};
    if (growth.done)
        trial_move(trial, &contests[axis].best);
    trial_free(&contests[1 - axis].best);
    return growth;
}

bool knots_respace(Solver *solver, int axis, Trial *trial) {
    if (net_spans(&trial->net, axis) < 2)
        return false;
    const double before = total_priority(solver, trial);
    const StripErrors strips = strips_of(solver, trial, axis);
    Contest contest = {.solver = solver, .source = trial, .motion = MOTION_FREE};
    enter_spread(&contest, axis, &strips, strips.spans);
    const bool better = contest.best.feet && contest.priority < 0.99 * before;
    if (better)
        trial_move(trial, &contest.best);
    trial_free(&contest.best);
    return better;
}

bool knots_shrink(Solver *solver, const SizeLimits *room, int axis, size_t fewer,
                  const Trial *trial, Trial *smaller) {
    const Net *net = &trial->net;
    const int degree = net->surface.degree[axis];
    if (net->surface.count[axis] < room->least[axis] + fewer)
        return false;
    Contest contest = {.solver = solver, .source = trial, .motion = MOTION_FREE};
    if (room->bezier) {
        enter(&contest, axis, (Division){degree - (int)fewer, 1, net_breaks(net, axis)});
    } else {
        const StripErrors strips = strips_of(solver, trial, axis);
        double breaks[MOST_SPANS + 1];
        enter(&contest, axis,
              (Division){degree, drop_knots(solver, net, axis, fewer, breaks), breaks});
        if (strips.spans - fewer > 1)
            enter_spread(&contest, axis, &strips, strips.spans - fewer);
    }
    trial_move(smaller, &contest.best);
    return smaller->feet != NULL;
}

void knots_fill(Solver *solver, const SizeLimits *room, Trial *trial) {
    for (int axis = 0; axis < 2; axis++)
        while (solver->status == STATUS_OK && trial->net.surface.count[axis] < room->most[axis]) {
            const StripErrors strips = strips_of(solver, trial, axis);
            const size_t missing = room->most[axis] - trial->net.surface.count[axis];
            const size_t spans = strips.spans + min_size(missing, strips.spans);
            double breaks[MOST_SPANS + 1];
            strips_split(&strips, spans, breaks);
            Net larger;
            const Division division = {trial->net.surface.degree[axis], spans, breaks};
            if (solver_check(solver, net_divide(&trial->net, axis, division, &larger))) {
                surface_free(&trial->net.surface);
                trial->net = larger;
            }
        }
}
