#include "fit/surface/size/knots.h"

#include "base/order.h"
#include "fit/options.h"
#include "fit/surface/solver/residuals.h"

enum { MOST_SPANS = FIT_MAX_SURFACE_SIDE, MOST_FREE_TRIAL = 100 };

/* The error of each strip of patches along one direction. */
typedef struct {
    size_t spans;
    const double *breaks;
    double error[MOST_SPANS], middle[MOST_SPANS];
} Profile;

static double total_priority(const Solver *solver, const Trial *trial) {
    double sum = 1e-300;
    for (size_t i = 0; i < solver->sample.count; i++)
        sum += residuals_priority(solver, trial->feet, i);
    return sum * (1 + FOLD_PRICE * trial->regularity.folded);
}

static Profile profile_of(const Solver *solver, const Trial *trial, int axis) {
    Profile profile = {.spans = net_spans(&trial->net, axis),
                       .breaks = net_breaks(&trial->net, axis)};
    double noise[MOST_SPANS] = {0};
    for (size_t i = 0; i < solver->sample.count; i++) {
        const double t = trial->feet[i].uv[axis],
                     priority = residuals_priority(solver, trial->feet, i);
        const size_t span = interval_of(profile.breaks, profile.spans, t);
        profile.error[span] += priority;
        profile.middle[span] += priority * t;
        noise[span] += solver->noise * solver->noise;
    }
    for (size_t k = 0; k < profile.spans; k++) {
        const double low = profile.breaks[k], width = profile.breaks[k + 1] - low;
        const double centre = profile.error[k] > 0 ? profile.middle[k] / profile.error[k] : low;
        profile.middle[k] = low + width * clamp((centre - low) / width, 0.35, 0.65);
        profile.error[k] = max_double(profile.error[k] - noise[k], 0.1 * profile.error[k]);
        if (width < 1e-5)
            profile.error[k] = 0;
    }
    return profile;
}

/* Splits the worst spans; `spans` is at most twice the present number. */
static void split_spans(const Profile *profile, size_t spans, double *breaks) {
    Ranked ranked[MOST_SPANS];
    for (size_t k = 0; k < profile->spans; k++)
        ranked[k] = (Ranked){-profile->error[k], k};
    sort_ranked(ranked, profile->spans);
    memcpy(breaks, profile->breaks, (profile->spans + 1) * sizeof *breaks);
    for (size_t k = 0; k < spans - profile->spans; k++)
        breaks[profile->spans + 1 + k] = profile->middle[ranked[k].index];
    sort_doubles(breaks, spans + 1);
}

/* De Boor's equidistribution: a span's squared error grows as a high power of its width, so every
 * new span gets the same share of that root of the errors. */
static void spread_spans(const Profile *profile, int degree, size_t spans, double *breaks) {
    double mass[MOST_SPANS + 1] = {0}, mean = 1e-300;
    for (size_t k = 0; k < profile->spans; k++)
        mean += profile->error[k] / (double)profile->spans;
    for (size_t k = 0; k < profile->spans; k++)
        mass[k + 1] = mass[k] + pow(profile->error[k] / mean + 1e-3, 1.0 / (degree + 3));
    for (size_t i = 0; i < spans; i++) {
        const double wanted = mass[profile->spans] * (double)i / (double)spans;
        const size_t k = interval_of(mass, profile->spans, wanted);
        breaks[i] = profile->breaks[k] + (profile->breaks[k + 1] - profile->breaks[k]) *
                                             (wanted - mass[k]) / (mass[k + 1] - mass[k]);
    }
    breaks[spans] = profile->breaks[profile->spans];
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
    Ranked ranked[MOST_SPANS];
    for (size_t k = 1; k < spans; k++)
        ranked[k - 1] = (Ranked){knot_importance(&patches, axis, k), k};
    patches_free(&patches);
    sort_ranked(ranked, spans - 1);
    bool dropped[MOST_SPANS + 1] = {0};
    for (size_t n = 0; n + 1 < spans && fewer > 0; n++) {
        const size_t k = ranked[n].index;
        dropped[k] = !dropped[k - 1] && !dropped[k + 1];
        fewer -= dropped[k];
    }
    size_t count = 0;
    for (size_t k = 0; k <= spans; k++)
        if (!dropped[k])
            breaks[count++] = net_breaks(net, axis)[k];
    return count - 1;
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
                              .least_gain = 0.03});
        const double priority = total_priority(solver, &trial);
        if (solver->status == STATUS_OK && (!contest->best.feet || priority < contest->priority)) {
            trial_move(&contest->best, &trial);
            contest->priority = priority;
        }
    }
    trial_free(&trial);
}

static void enter_spread(Contest *contest, int axis, const Profile *profile, size_t spans) {
    double breaks[MOST_SPANS + 1];
    const int degree = contest->source->net.surface.degree[axis];
    spread_spans(profile, degree, spans, breaks);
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
    const Profile profile = profile_of(contest->solver, contest->source, axis);
    double breaks[MOST_SPANS + 1];
    split_spans(&profile, spans + more, breaks);
    enter(contest, axis, (Division){degree, spans + more, breaks});
    if (spans > 1)
        enter_spread(contest, axis, &profile, spans + more);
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
    const Profile profile = profile_of(solver, trial, axis);
    Contest contest = {.solver = solver, .source = trial, .motion = MOTION_FREE};
    enter_spread(&contest, axis, &profile, profile.spans);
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
        const Profile profile = profile_of(solver, trial, axis);
        double breaks[MOST_SPANS + 1];
        enter(&contest, axis,
              (Division){degree, drop_knots(solver, net, axis, fewer, breaks), breaks});
        if (profile.spans - fewer > 1)
            enter_spread(&contest, axis, &profile, profile.spans - fewer);
    }
    trial_move(smaller, &contest.best);
    return smaller->feet != NULL;
}

void knots_fill(Solver *solver, const SizeLimits *room, Trial *trial) {
    for (int axis = 0; axis < 2; axis++)
        while (solver->status == STATUS_OK && trial->net.surface.count[axis] < room->most[axis]) {
            const Profile profile = profile_of(solver, trial, axis);
            const size_t missing = room->most[axis] - trial->net.surface.count[axis];
            const size_t spans = profile.spans + min_size(missing, profile.spans);
            double breaks[MOST_SPANS + 1];
            split_spans(&profile, spans, breaks);
            Net larger;
            const Division division = {trial->net.surface.degree[axis], spans, breaks};
            if (solver_check(solver, net_divide(&trial->net, axis, division, &larger))) {
                surface_free(&trial->net.surface);
                trial->net = larger;
            }
        }
}
