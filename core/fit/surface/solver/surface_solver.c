#include "fit/surface/solver/surface_solver.h"

#include "fit/surface/solver/digest.h"
#include "fit/surface/solver/residuals.h"

#include <stdatomic.h>
#include <stdlib.h>

enum { CHUNK = 4096, ATTEMPTS = 6, REGULARITY_CELLS = 32 };
enum { VIEWED_CELLS = 12 }; /* a net that is held to a view hardly folds */
enum { PATIENCE = 2 };      /* steps that bring the tolerance no nearer */
enum { BURST = 8 };         /* steps on one digest */
static const Effort FOOT_EFFORT = {.rounds = 5, .sharpness = 0.01};
static const double LEAST_DAMPING = 1e-11;
static const double DEAREST = 2;         /* the edges or the drift, in errors */
static const double MOST_OVERRUN = 0.05; /* past the unit square */

/* Bending costs at least this share of the error: more gives fairer nets and larger errors, */
static const double LEAST_BENDING_SHARE = 0.02;
/* and at most this, where a control point has few observations. */
static const double MOST_BENDING_SHARE = 0.3;
/* Caps the price of bending, so that the finest wave of the net survives. */
static const double FINEST_WAVE_DAMPING = 0.003;
/* The share of the fold and drift terms that stays when the least error is what counts. */
static const double FIRMNESS_WITHOUT_TOLERANCE = 0.3;
/* Observations beyond this share of the tolerance are pressed in. Lower converges faster, but fails
 * on a net that could just do it. */
static const double PRESS_LEVEL = 0.94;
/* In a digest, those beyond this share stand alone, so that they can be. */
static const double ALONE_LEVEL = 0.65;
/* A digest misleads where its steps multiply the sample's error by this. */
static const double MISLEADING = 1.5;
/* The pressure, in observations a control point, and its factor a step. */
static const double FIRST_PRESS = 1, HARDEST_PRESS = 300, PRESS_GROWTH = 2.5;
static const double NEARER = 0.8; /* the share of the excess that a useful step leaves */

/* Control points by slot, with the feet and the terms of the cost that follow from them. */
typedef struct {
    Vec3 *values;
    Foot *feet;
    double error, drift, excess;
    Strain strain;
    Regularity regularity;
} State;

typedef struct {
    Solver *solver;
    const Sample *sample; /* the solver's, or its digest */
    double lost_error;    /* of the digest */
    Net *net;
    Patches patches;
    Equations equations;
    State now, next;
    Balance balance;
    double damping;
    double first_error; /* before the latest steps */
    size_t regularity_cells;
    double *spare; /* a value for each observation */
    Foot *moving;
    atomic_bool failed;
} Run;

/* A foot that has run into a pole belongs on its far side. */
static bool cross_poles(const Run *run, const Vec3 *points, size_t count, Foot *feet) {
    const double *ends = run->patches.breaks[1];
    const Gluing *gluing = &run->net->gluing;
    for (size_t i = 0; i < count; i++) {
        const bool first = gluing->pole[0] && feet[i].uv[1] <= ends[0];
        if (!first && !(gluing->pole[1] && feet[i].uv[1] >= ends[run->patches.spans[1]]))
            continue;
        Foot across = {
            .uv = {fmod(feet[i].uv[0] + 0.5, 1), feet[i].uv[1] + (first ? 1e-3 : -1e-3)}};
        if (!patches_project(&run->patches, points + i, 1, FOOT_EFFORT, &across))
            return false;
        if (vec3_norm(across.offset) < vec3_norm(feet[i].offset))
            feet[i] = across;
    }
    return true;
}

static void project_chunk(void *argument, size_t chunk) {
    Run *run = argument;
    const Sample *sample = run->sample;
    const size_t first = chunk * CHUNK, count = min_size(CHUNK, sample->count - first);
    const bool pinned = run->equations.motion == MOTION_PINNED;
    if (!patches_project(&run->patches, sample->points + first, count,
                         pinned ? (Effort){0} : FOOT_EFFORT, run->moving + first) ||
        (!pinned && run->net->gluing.pole[0] | run->net->gluing.pole[1] &&
         !cross_poles(run, sample->points + first, count, run->moving + first)))
        run->failed = true;
}

static void sum_terms(const Run *run, State *state) {
    const Sample *sample = run->sample;
    double error = run->lost_error, drift = 0, excess = 0;
    const double level = run->balance.level;
    for (size_t i = 0; i < sample->count; i++) {
        const Observation *observation = sample->observations + i;
        const Foot *foot = state->feet + i;
        const double du = observation_drift(observation, foot, 0, run->net->gluing.round);
        const double dv = observation_drift(observation, foot, 1, false);
        const double squared = observation->aside ? 0 : vec3_dot(foot->offset, foot->offset);
        error += observation->weight * squared;
        if (run->balance.pressing > 0 && squared > level * level)
            excess += pow(sqrt(squared) - level, 2);
        drift += observation->aside
                     ? 0
                     : observation->hold[0] * du * du + observation->hold[1] * dv * dv;
    }
    state->error = error;
    state->drift = drift;
    state->excess = excess;
    state->strain = fairing_strain(&run->equations.fairing, state->values);
}

/* Takes the state's control points into the net, and finds its feet from where they are. */
static void evaluate(Run *run, State *state) {
    Solver *solver = run->solver;
    equations_write(&run->equations, state->values, run->net);
    patches_update(&run->patches, &run->net->surface);
    run->moving = state->feet;
    observer_parallel(solver->observer, (run->sample->count + CHUNK - 1) / CHUNK, project_chunk,
                      run);
    solver_check(solver, !run->failed && net_regularity(&run->patches, run->regularity_cells,
                                                        &state->regularity));
    sum_terms(run, state);
    const int terms = (run->patches.degree[0] + 1) * (run->patches.degree[1] + 1);
    solver->work +=
        (double)run->sample->count * (60 + 4 * terms) + 2e3 * (double)net_size(run->net);
}

static double cost_of(const Run *run, const State *state) {
    return state->error + run->balance.fairing * state->strain.bending +
           run->balance.bracing * state->strain.edges + run->balance.holding * state->drift +
           run->balance.pressing * state->excess;
}

/* Bending and drift are priced as shares of the present error, so no constant has a unit, and exact
 * data are fitted exactly. The fewer observations a control point has, the more bending counts; but
 * never so much that the finest wave the net can hold is smoothed away. Smaller spans
 * allow less drift. A term that cost many errors would be lowered by leaving the data, which
 * would raise its price again. */
static void rebalance(Run *run) {
    const double observations = (double)run->solver->sample.count;
    double share = clamp(0.5 * (double)run->equations.slot_count / observations,
                         LEAST_BENDING_SHARE, MOST_BENDING_SHARE);
    const double error = run->now.error + 1e-28 * observations;
    const double *length = run->solver->sample.length, slots = (double)run->equations.slot_count;
    const double most =
        FINEST_WAVE_DAMPING * observations * length[0] * length[1] / (slots * slots);
    /* Without a tolerance, the least error is what was asked for. */
    const double firmness = run->solver->tolerance > 0 ? 1 : FIRMNESS_WITHOUT_TOLERANCE;
    const double bracing = run->equations.motion == MOTION_PINNED ? 0 : firmness * error;
    const double holding = max_double(1, slots / 30);
    run->balance = (Balance){.fairing = error / (run->now.strain.plain / share + error / most),
                             .bracing = bracing / max_double(1, run->now.strain.edges / DEAREST),
                             .holding = bracing / max_double(1 / holding, run->now.drift / DEAREST),
                             .pressing = run->balance.pressing,
                             .level = run->balance.level};
}

static void assemble(Run *run, const State *state, bool with_matrix) {
    const Linearisation at = {run->sample, &run->patches, state->feet, state->values, run->balance};
    equations_assemble(&run->equations, &at, with_matrix);
}

/* Sets the next state's control points one damped step on. */
static bool propose(Run *run, bool assembled) {
    const Band *band = &run->equations.matrix;
    assemble(run, &run->now, !assembled);
    run->solver->work += (double)(band->size * band->width) * (3 + 0.03 * (double)band->width);
    if (!equations_factor(&run->equations, run->damping))
        return false;
    memcpy(run->next.values, run->now.values, run->equations.slot_count * sizeof(Vec3));
    equations_step(&run->equations, run->next.values);
    return true;
}

/* A step that crushes edges which it did not feel is worked out once more, with them. */
static bool propose_firmly(Run *run, bool assembled) {
    return propose(run, assembled) &&
           (run->balance.bracing == 0 ||
            !fairing_tauten(&run->equations.fairing, run->next.values) || propose(run, false));
}

/* Sliding along a curved surface leaves it by a second-order amount, which a second step with the
 * same factor takes back. */
static bool try_step(Run *run, double cost) {
    State *next = &run->next;
    for (size_t i = 0; i < run->sample->count; i++)
        memcpy(next->feet[i].uv, run->now.feet[i].uv, sizeof next->feet[i].uv);
    evaluate(run, next);
    if (run->equations.motion == MOTION_FREE && cost_of(run, next) > 1.001 * cost &&
        next->strain.edges < run->now.strain.edges + 0.1) {
        assemble(run, next, false);
        equations_step(&run->equations, next->values);
        evaluate(run, next);
    }
    const double folding = max_double(next->regularity.folded - run->now.regularity.folded, 0);
    return cost_of(run, next) *
               (run->equations.motion == MOTION_PINNED ? 1 : 1 + FOLD_PRICE * folding) <
           cost;
}

/* Returns the share by which the cost fell. */
static double iterate(Run *run) {
    rebalance(run);
    const double cost = cost_of(run, &run->now);
    for (int attempt = 0; attempt < ATTEMPTS && run->solver->status == STATUS_OK; attempt++) {
        const bool proposed = propose_firmly(run, attempt > 0);
        if (proposed && try_step(run, cost)) {
            const State before = run->now;
            run->now = run->next;
            run->next = before;
            run->damping = max_double(run->damping / (attempt ? 1.5 : 5), LEAST_DAMPING);
            return 1 - cost_of(run, &run->now) / cost;
        }
        if ((proposed && fabs(cost_of(run, &run->next) - cost) < 1e-5 * cost) ||
            !solver_may_continue(run->solver))
            break;
        run->damping = max_double(10 * run->damping, 1e-5);
    }
    return 0;
}

/* How the largest distance has gone under pressing. */
typedef struct {
    double least_excess;
    int idle;
} Tightening;

/* Presses harder on what lies beyond a level just within the tolerance. False once that holds or
 * comes no nearer. */
static bool tighten_further(Run *run, Tightening *history, double worst) {
    const double tolerance = run->solver->tolerance, excess = worst - tolerance;
    const bool nearer = excess < NEARER * history->least_excess;
    history->least_excess = nearer ? excess : history->least_excess;
    history->idle = nearer ? 0 : history->idle + 1;
    if (excess <= 0 || history->idle > PATIENCE)
        return false;
    /* The weight at which one observation moves the surface as much as all around it hold it. */
    const double match = (double)run->solver->sample.count / (double)run->equations.slot_count;
    run->balance.pressing =
        clamp(PRESS_GROWTH * run->balance.pressing, FIRST_PRESS * match, HARDEST_PRESS * match);
    run->balance.level = PRESS_LEVEL * tolerance;
    return true;
}

static void review(Run *run, Trial *trial) {
    if (run->sample == &run->solver->sample)
        residuals_set_aside(run->solver, run->now.feet, run->spare);
    residuals_summarise(run->sample, run->now.feet, &trial->worst, &trial->rms);
}

/* Takes up to `most` of the schedule's iterations from it, and all that are left once more would
 * gain nothing. */
static void take_steps(Run *run, Trial *trial, Schedule *schedule, int most, Tightening *history) {
    evaluate(run, &run->now);
    review(run, trial);
    run->first_error = run->now.error;
    for (; most > 0 && schedule->iterations > 0 && run->solver->status == STATUS_OK; most--) {
        schedule->iterations--;
        if (schedule->tighten && !tighten_further(run, history, trial->worst)) {
            schedule->iterations *= trial->worst <= run->solver->tolerance;
            return;
        }
        fairing_aim(&run->equations.fairing, run->now.values);
        sum_terms(run, &run->now);
        const double gain = iterate(run);
        const bool finished = !schedule->tighten && gain < schedule->least_gain;
        review(run, trial);
        if (finished || !solver_may_continue(run->solver))
            schedule->iterations = 0;
    }
}

/* A few steps on the digest, and then a look at the whole sample, whose feet are the trial's.
 * False if that shows that they have made it clearly worse. */
static bool take_burst(Run *run, Digest *digest, Trial *trial, Schedule *schedule,
                       Tightening *history) {
    Solver *solver = run->solver;
    const double far = schedule->tighten ? ALONE_LEVEL * solver->tolerance : INFINITY;
    digest_fill(digest, &solver->sample, run->net, trial->feet, far);
    run->sample = &digest->sample;
    run->lost_error = digest->lost_error;
    run->now.feet = digest->feet[0];
    run->next.feet = digest->feet[1];
    take_steps(run, trial, schedule, BURST, history);
    const double seen = trial->worst, expected = run->first_error;
    run->sample = &solver->sample;
    run->lost_error = 0;
    run->now.feet = trial->feet;
    take_steps(run, trial, schedule, 0, history);
    if (trial->worst > 1.01 * seen)
        history->least_excess = max_double(history->least_excess, trial->worst - solver->tolerance);
    if (schedule->tighten && trial->worst <= solver->tolerance)
        schedule->iterations = 0;
    return run->now.error <= MISLEADING * expected;
}

/* False, with everything as it was, if there is no digest or it misleads. */
static bool descend_roughly(Run *run, Trial *trial, Schedule schedule, Scratch *scratch) {
    Solver *solver = run->solver;
    Digest digest;
    if (!digest_create(&digest, &solver->sample, run->net, scratch))
        return false;
    const size_t slots = run->equations.slot_count, count = solver->sample.count;
    Vec3 *values = SCRATCH(scratch, Vec3, slots);
    double *places = SCRATCH(scratch, double, 2 * count);
    if (!values || !places)
        return false;
    memcpy(values, run->now.values, slots * sizeof *values);
    for (size_t i = 0; i < count; i++)
        memcpy(places + 2 * i, trial->feet[i].uv, sizeof trial->feet[i].uv);
    Tightening history = {.least_excess = INFINITY};
    while (take_burst(run, &digest, trial, &schedule, &history))
        if (schedule.iterations == 0 || solver->status != STATUS_OK)
            return true;
    if (schedule.tighten) /* it has failed, and would on the sample too */
        return true;
    memcpy(run->now.values, values, slots * sizeof *values);
    for (size_t i = 0; i < count; i++)
        memcpy(trial->feet[i].uv, places + 2 * i, sizeof trial->feet[i].uv);
    solver->misled++;
    return false;
}

static void descend(Run *run, Trial *trial, Schedule schedule, Scratch *scratch) {
    Solver *solver = run->solver;
    if (!schedule.rough || solver->misled >= MOST_MISLED ||
        !descend_roughly(run, trial, schedule, scratch)) {
        Tightening history = {.least_excess = INFINITY};
        run->next.feet = SCRATCH(scratch, Foot, solver->sample.count);
        if (solver_check(solver, !scratch->failed))
            take_steps(run, trial, &schedule, schedule.iterations, &history);
    }
    equations_write(&run->equations, run->now.values, run->net);
    trial->regularity = run->now.regularity;
    if (run->now.feet != trial->feet)
        memcpy(trial->feet, run->now.feet, solver->sample.count * sizeof(Foot));
}

static bool is_open(const Net *net, int axis, int end) {
    return axis == 0 ? !net->gluing.round : !net->gluing.pole[end];
}

/* Feet may run past an open side, onto the continuation of the end span. */
static void allow_overrun(Patches *patches, const Net *net) {
    for (int axis = 0; axis < 2; axis++)
        for (int end = 0; end < 2; end++) {
            const double *span = patches->breaks[axis] + (end ? patches->spans[axis] - 1 : 0);
            const double room = MOST_OVERRUN / max_double(1, (double)patches->spans[axis] / 6) +
                                (end ? 1 - span[1] : span[0]);
            patches->overrun[axis][end] =
                is_open(net, axis, end) ? clamp(room, 0, (span[1] - span[0]) / 2) : 0;
        }
}

static void trim(Solver *solver, Trial *trial, int axis, double *breaks) {
    const size_t spans = net_spans(&trial->net, axis);
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < solver->sample.count; i++)
        if (!solver->sample.observations[i].aside) {
            low = min_double(low, trial->feet[i].uv[axis]);
            high = max_double(high, trial->feet[i].uv[axis]);
        }
    memcpy(breaks, net_breaks(&trial->net, axis), (spans + 1) * sizeof *breaks);
    if (is_open(&trial->net, axis, 0))
        breaks[0] = min_double(low, 0.6 * breaks[0] + 0.4 * breaks[1]);
    if (is_open(&trial->net, axis, 1))
        breaks[spans] = max_double(high, 0.6 * breaks[spans] + 0.4 * breaks[spans - 1]);
    Net trimmed;
    const Division division = {trial->net.surface.degree[axis], spans, breaks};
    if (solver_check(solver, net_divide(&trial->net, axis, division, &trimmed))) {
        surface_free(&trial->net.surface);
        trial->net = trimmed;
    }
}

void solver_run(Solver *solver, Trial *trial, Schedule schedule) {
    if (solver->status != STATUS_OK)
        return;
    const size_t size = net_size(&trial->net), observations = solver->sample.count;
    if (schedule.motion == MOTION_FREE && size > MOST_FREE_CONTROL)
        schedule.motion = MOTION_NORMAL;
    Scratch scratch = {0};
    Run run = {.solver = solver,
               .sample = &solver->sample,
               .net = &trial->net,
               .now = {.values = SCRATCH(&scratch, Vec3, size), .feet = trial->feet},
               .next = {.values = SCRATCH(&scratch, Vec3, size)},
               .damping = schedule.motion == MOTION_FREE ? 1e-4 : 1e-8,
               .regularity_cells =
                   vec3_norm(solver->sample.view) > 0 ? VIEWED_CELLS : REGULARITY_CELLS,
               .spare = SCRATCH(&scratch, double, observations + size)};
    if (solver_check(solver, !scratch.failed &&
                                 patches_create(&run.patches, &run.net->surface, (Vec3){0}) &&
                                 equations_create(&run.equations, run.net, &run.patches,
                                                  schedule.motion, &solver->sample, &scratch))) {
        allow_overrun(&run.patches, run.net);
        equations_read(&run.equations, run.net, run.now.values);
        descend(&run, trial, schedule, &scratch);
    }
    for (int axis = run.net->gluing.round; axis < 2; axis++)
        if (solver->status == STATUS_OK && schedule.motion != MOTION_PINNED)
            trim(solver, trial, axis, run.spare);
    patches_free(&run.patches);
    scratch_free(&scratch);
}
