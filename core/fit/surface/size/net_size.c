/* Finds the size of the net: grows it until it is good enough or nothing more is gained, then takes
 * out what it can. */
#include "fit/surface/size/fitting.h"
#include "fit/surface/solver/residuals.h"

#include <stdlib.h>

enum { OBSERVATIONS_A_CONTROL = 25, MOST_NOISE_CONTROL = 2500, SMALL_NET = 300 };
static const double GROWING_WORK = 2.5e10, PRUNING_WORK = 3e9;
/* Within those limits, pruning may take this share of the work that went before it. */
static const double PRUNING_SHARE = 0.5, LEAST_PRUNING_WORK = 1e8;
static const double MISSED_PRUNING_SHARE = 0.05; /* where the tolerance is lost anyway */
static const double EXACT = 1e-11;               /* an error that is only rounding */

/* Residuals within this many noises hold no shape. Higher stops sooner, with a coarser net. */
static const double WHITE_RMS = 1.2;
/* A tolerance under this many noises cannot be met without following the noise. */
static const double NOISE_FLOOR = 1.5;
/* Nor can one that a spike exceeds this many times. */
static const double HOPELESS_SPIKE = 3;
/* A doubling of the net that leaves more than this share of the rms has gained nothing, */
static const double RMS_STALL = 0.8;
/* and likewise of the largest distance. */
static const double WORST_STALL = 0.93;
/* Further than this many noises from the data, a stall is only detail that is not resolved yet. */
static const double NEAR_NOISE = 3;
/* Smaller nets are cheap enough to go on in any case. */
static const double LEAST_STALLED_SIZE = 60;
/* Pressing is tried up to this rms, in tolerances; beyond it only wastes time, */
static const double TIGHTENABLE_RMS = 0.6;
/* and up to this largest distance. */
static const double TIGHTENABLE_WORST = 4;
/* A smaller net may fold this much more, */
static const double FOLD_ALLOWANCE = 1.1;
/* and have this much more area, before it counts as bulging. */
static const double AREA_ALLOWANCE = 1.05;

/* The best net so far by Schwarz's criterion, and how the growth since has gone. */
typedef struct {
    Net net;
    double criterion;
    size_t observations;
    int steps_since;
    ResidualScatter scatter;
    double mark_size, mark_rms, mark_worst; /* at the last doubling of the size */
} Record;

static bool is_small(const Fitting *fitting) {
    return net_size(&fitting->trial.net) <= SMALL_NET;
}

static void settle(Fitting *fitting, Trial *trial) {
    const bool small = net_size(&trial->net) <= SMALL_NET;
    const Schedule schedule = {
        .motion = MOTION_FREE, .iterations = small ? 15 : 4, .least_gain = 0.01, .rough = true};
    solver_run(&fitting->solver, trial, schedule);
    /* A height field has no second side for a foot to be caught on. */
    const int rounds =
        vec3_norm(fitting->solver.sample.view) > 0 && trial->regularity.folded == 0 ? 0 : 2;
    for (int round = 0; round < rounds && fitting_reseat(fitting, trial); round++)
        solver_run(&fitting->solver, trial, schedule);
}

static void respace(Fitting *fitting, Trial *trial, int rounds) {
    for (bool moved = !fitting->room.bezier; moved && rounds-- > 0;) {
        moved = knots_respace(&fitting->solver, 0, trial);
        moved |= knots_respace(&fitting->solver, 1, trial);
        if (moved)
            settle(fitting, trial);
    }
}

/* Trades mean error for largest error, and keeps the result only if the tolerance then holds. */
static bool tighten(Fitting *fitting, Trial *trial) {
    Solver *solver = &fitting->solver;
    fitting->tightest = 0;
    if (trial->worst <= solver->tolerance || solver->status != STATUS_OK)
        return solver->status == STATUS_OK;
    if (trial->rms > TIGHTENABLE_RMS * solver->tolerance ||
        trial->worst > TIGHTENABLE_WORST * solver->tolerance)
        return false;
    Trial tight = {0};
    if (trial_copy(solver, &tight, trial))
        solver_run(
            solver, &tight,
            (Schedule){.motion = MOTION_FREE, .iterations = 16, .tighten = true, .rough = true});
    const bool met = solver->status == STATUS_OK && tight.worst <= solver->tolerance;
    fitting->tightest = min_double(tight.worst, trial->worst) / solver->tolerance;
    if (met)
        trial_move(trial, &tight);
    trial_free(&tight);
    return met;
}

static ResidualScatter study(Fitting *fitting, const Trial *trial) {
    Solver *solver = &fitting->solver;
    double *spare = malloc(solver->sample.count * sizeof *spare);
    ResidualScatter scatter = {0};
    if (solver->status == STATUS_OK && solver_check(solver, spare))
        scatter = residuals_scatter(&solver->sample, trial->feet, spare);
    free(spare);
    return scatter;
}

static double schwarz(const Fitting *fitting, const Net *net, double rms) {
    const double observations = (double)fitting->solver.sample.drawn;
    const double unknowns = (double)(net_rows(net) * net->surface.count[1]);
    return 2 * observations * log(max_double(rms, EXACT)) +
           unknowns * log(observations) * observations / max_double(observations - unknowns, 1);
}

/* The largest of n normal deviates is about sqrt(2 ln n) of them. A sample must leave room for the
 * larger noise peaks among the points that it lacks, or check after check would find some. */
static void leave_room(Fitting *fitting) {
    Solver *solver = &fitting->solver;
    const Sample *sample = &solver->sample;
    if (fitting->checks > 0 || solver->outlier_share > 0)
        return;
    const double peaks =
        sqrt(2 * log((double)sample->available)) - sqrt(2 * log((double)sample->count));
    const double unseen = 1 - (double)sample->count / (double)sample->available;
    const double room = 1.2 * peaks * solver->noise + 0.05 * unseen * fitting->tolerance;
    solver->tolerance = max_double(fitting->tolerance - room, 0.7 * fitting->tolerance);
}

static void keep_record(Fitting *fitting, Record *record) {
    Solver *solver = &fitting->solver;
    const Net *net = &fitting->trial.net;
    const ResidualScatter scatter = study(fitting, &fitting->trial);
    solver->noise = scatter.noise;
    leave_room(fitting);
    record->steps_since++;
    if (record->observations != solver->sample.drawn && record->net.surface.control)
        record->criterion = schwarz(fitting, &record->net, record->scatter.rms);
    record->observations = solver->sample.drawn;
    const double criterion = schwarz(fitting, net, scatter.rms);
    if (record->net.surface.control && !(criterion < record->criterion))
        return;
    surface_free(&record->net.surface);
    record->net.gluing = net->gluing;
    solver_check(solver, surface_copy(&record->net.surface, &net->surface));
    record->criterion = criterion;
    record->scatter = scatter;
    record->steps_since = 0;
}

/* Whether further growth would only follow the noise, or no longer pays. */
static bool is_exhausted(const Fitting *fitting, Record *record) {
    const Solver *solver = &fitting->solver;
    const ResidualScatter *best = &record->scatter;
    const double size = (double)net_size(&fitting->trial.net), tolerance = solver->tolerance;
    const bool white = best->rms < WHITE_RMS * best->noise;
    const bool unreachable =
        tolerance < NOISE_FLOOR * best->noise || best->spike > HOPELESS_SPIKE * tolerance;
    if (best->rms <= EXACT || solver->work > GROWING_WORK ||
        (tolerance == 0 && size > MOST_NOISE_CONTROL) ||
        (white && unreachable && record->steps_since >= 2))
        return true;
    /* So large a net only moves along its normals, which no longer helps at a wall or a spike. */
    if (size > MOST_FREE_CONTROL && record->steps_since >= 1 && tolerance > 0 &&
        best->rms < tolerance / NEAR_NOISE && fitting->trial.worst > HOPELESS_SPIKE * tolerance)
        return true;
    if (size < 2 * record->mark_size)
        return false;
    const bool rms_stalls = record->mark_size > 0 &&
                            fitting->trial.rms > RMS_STALL * record->mark_rms &&
                            best->rms < NEAR_NOISE * best->noise;
    const bool worst_stalls = fitting->trial.worst > WORST_STALL * record->mark_worst;
    record->mark_size = size;
    record->mark_rms = fitting->trial.rms;
    record->mark_worst = fitting->trial.worst;
    return size > LEAST_STALLED_SIZE && rms_stalls &&
           (unreachable || (worst_stalls && record->steps_since > 3));
}

/* Makes `net` the present one, and takes it over. */
static void fall_back(Fitting *fitting, Net *net) {
    if (fitting->solver.status != STATUS_OK)
        return;
    surface_free(&fitting->trial.net.surface);
    fitting->trial.net = *net;
    *net = (Net){0};
    solver_run(&fitting->solver, &fitting->trial,
               (Schedule){.motion = MOTION_FREE, .iterations = 2, .least_gain = 0.01});
}

static double growing_fraction(const Fitting *fitting) {
    const double size = (double)net_size(&fitting->trial.net);
    return 0.1 + 0.6 * log(max_double(size / 16, 1)) / log(FIT_MAX_SURFACE_CONTROL / 16.0);
}

static Growth grow_once(Fitting *fitting, double share) {
    Solver *solver = &fitting->solver;
    const size_t wanted = OBSERVATIONS_A_CONTROL * net_size(&fitting->trial.net);
    if (wanted > solver->sample.drawn)
        fitting_enlarge(fitting, 2 * wanted);
    if (!solver_may_continue(solver))
        return (Growth){0};
    const Growth growth = knots_grow(solver, &fitting->room, MOTION_FREE, share, &fitting->trial);
    if (growth.done)
        settle(fitting, &fitting->trial);
    fitting_report(fitting, "refining", growing_fraction(fitting));
    return growth;
}

static double growth_share(const Fitting *fitting, const Record *record, Growth last) {
    const Solver *solver = &fitting->solver;
    const double goal = max_double(solver->tolerance / 4, solver->noise);
    if (last.done && last.merit < 0.1 && record->scatter.rms > 1.5 * solver->noise)
        return 0.6;
    if (fitting->trial.rms > 6 * goal)
        return 0.5;
    if (fitting->trial.rms > 3 * goal || fitting->trial.worst > 16 * goal)
        return 0.3;
    return clamp(fitting->tightest - 1, 0.12, 0.4);
}

/* Grows until the tolerance holds, and says whether it does. If not, the record's net is left. */
static bool grow(Fitting *fitting, size_t most) {
    Solver *solver = &fitting->solver;
    Record record = {0};
    bool met = false;
    for (Growth growth = {0}; solver->status == STATUS_OK;) {
        keep_record(fitting, &record);
        met = solver->tolerance > 0 && tighten(fitting, &fitting->trial);
        if (met || net_size(&fitting->trial.net) >= most || is_exhausted(fitting, &record))
            break;
        growth = grow_once(fitting, growth_share(fitting, &record, growth));
        if (!growth.done)
            break;
    }
    if (!met && record.steps_since > 0)
        fall_back(fitting, &record.net);
    surface_free(&record.net.surface);
    return met;
}

static bool is_as_regular(Regularity regularity, Regularity before) {
    return regularity.folded <= FOLD_ALLOWANCE * before.folded &&
           regularity.area <= AREA_ALLOWANCE * before.area;
}

static bool is_acceptable(Fitting *fitting, Trial *smaller, bool by_tolerance) {
    const double tolerance = fitting->solver.tolerance;
    if (by_tolerance &&
        (smaller->rms > tolerance || smaller->worst > TIGHTENABLE_WORST * tolerance))
        return false;
    settle(fitting, smaller);
    if (!is_as_regular(smaller->regularity, fitting->trial.regularity))
        return false;
    if (!by_tolerance)
        return schwarz(fitting, &smaller->net, study(fitting, smaller).rms) <
               schwarz(fitting, &fitting->trial.net, study(fitting, &fitting->trial).rms);
    if (smaller->worst > fitting->solver.tolerance && is_small(fitting))
        respace(fitting, smaller, 1);
    return tighten(fitting, smaller);
}

/* Takes out control points, in ever smaller batches, while the tolerance holds or Schwarz's
 * criterion falls. */
static void prune(Fitting *fitting, bool by_tolerance) {
    Solver *solver = &fitting->solver;
    const double started = solver->work;
    const bool missed = !by_tolerance && solver->tolerance > 0;
    const double budget = clamp((missed ? MISSED_PRUNING_SHARE : PRUNING_SHARE) * started,
                                LEAST_PRUNING_WORK, PRUNING_WORK);
    size_t batch[2];
    for (int axis = 0; axis < 2; axis++)
        batch[axis] = max_size(net_spans(&fitting->trial.net, axis) / 10, 1);
    for (int axis = 0; batch[0] + batch[1] > 0; axis = 1 - axis) {
        const double spent = (solver->work - started) / budget;
        if (spent > 1 || !solver_may_continue(solver))
            break;
        Trial smaller = {0};
        if (batch[axis] > 0 &&
            knots_shrink(solver, &fitting->room, axis, batch[axis], &fitting->trial, &smaller) &&
            is_acceptable(fitting, &smaller, by_tolerance) && solver->status == STATUS_OK)
            trial_move(&fitting->trial, &smaller);
        else
            batch[axis] /= 2;
        trial_free(&smaller);
        fitting_report(fitting, "pruning", 0.7 + 0.15 * spent);
    }
}

/* Setting aside whatever is worst finds the smallest net. But only points that do not belong should
 * go, so a somewhat larger net that loses only strays is preferred. */
static bool grow_with_outliers(Fitting *fitting) {
    Solver *solver = &fitting->solver;
    solver->lenient = true;
    settle(fitting, &fitting->trial);
    if (!grow(fitting, SIZE_MAX))
        return false;
    const size_t size = net_size(&fitting->trial.net);
    const Regularity regularity = fitting->trial.regularity;
    Net lenient = {.gluing = fitting->trial.net.gluing};
    if (!solver_check(solver, surface_copy(&lenient.surface, &fitting->trial.net.surface)))
        return true;
    solver->lenient = false;
    settle(fitting, &fitting->trial);
    const size_t most = size + max_size(size / 3, min_size(size, 80));
    /* A cubic's error falls as the square of the net's size, at best. */
    const double reach = 1.3 * solver->tolerance * pow((double)most / (double)size, 2);
    bool met = fitting->trial.worst < reach && grow(fitting, most) &&
               is_as_regular(fitting->trial.regularity, regularity);
    if (!met) {
        solver->lenient = true;
        fall_back(fitting, &lenient);
        met = grow(fitting, SIZE_MAX);
    }
    surface_free(&lenient.surface);
    return met;
}

/* A size that was asked for is reached even after the deadline, by plain knot insertion. */
static void grow_to_size(Fitting *fitting) {
    Solver *solver = &fitting->solver;
    for (bool growing = true; growing && solver->work < GROWING_WORK;) {
        solver->noise = study(fitting, &fitting->trial).noise;
        growing = grow_once(fitting, 0.3).done;
    }
    knots_fill(solver, &fitting->room, &fitting->trial);
    respace(fitting, &fitting->trial, is_small(fitting) ? 6 : 2);
}

bool fitting_size(Fitting *fitting) {
    Solver *solver = &fitting->solver;
    const bool resumed = fitting->checks > 0;
    if (resumed && solver->tolerance > 0 && tighten(fitting, &fitting->trial))
        return true;
    settle(fitting, &fitting->trial);
    fitting_report(fitting, "refining", 0.1);
    bool met = false;
    if (solver->tolerance > 0) {
        met = solver->outlier_share > 0 && !resumed ? grow_with_outliers(fitting)
                                                    : grow(fitting, SIZE_MAX);
        if (!resumed || !met)
            prune(fitting, met);
    } else if (fitting->options->control_points[0] || fitting->room.bezier) {
        grow_to_size(fitting);
    } else {
        grow(fitting, SIZE_MAX);
        prune(fitting, false);
    }
    /* Even without a step, this sets aside this net's outliers instead of the last one tried. */
    const int steps = met || !solver_may_continue(solver) ? 0 : is_small(fitting) ? 100 : 6;
    solver_run(solver, &fitting->trial,
               (Schedule){.motion = MOTION_FREE, .iterations = steps, .least_gain = 5e-4});
    solver->noise = study(fitting, &fitting->trial).noise;
    return met;
}
