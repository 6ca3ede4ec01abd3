#include "fit/surface/heights/height_search.h"

#include "fit/surface/heights/height_residuals.h"
#include "geometry/model.h"

enum { READINGS_A_COEFFICIENT = 16, SMALL_NET = 400, MOST_NOISE_COEFFICIENTS = 4900 };
enum { SETTLING_ROUNDS = 5, TIGHTENING_ROUNDS = 40 };
enum { PATIENCE = 5 }; /* reweightings that bring the tolerance no nearer */
static const double GROWING_WORK = 2.5e10, PRUNING_WORK = 5e8;
static const double EXACT = 1e-11; /* an error that is only rounding */

/* Residuals within this many noises hold no shape. */
static const double WHITE_RMS = 1.2;
/* Once the net has grown this many times without a gain by Schwarz's criterion, it follows noise.
 * Higher meets more tolerances near the noise, with a rougher surface. */
static const double FUTILE_GROWTH = 2.5;
/* Smaller nets may only not have resolved the detail yet, and go on unless the residuals are white.
 */
static const double LEAST_FUTILE_SIZE = 600;
/* Reweighting is tried up to this rms and this largest residual, in tolerances. */
static const double TIGHTENABLE_RMS = 0.6, TIGHTENABLE_WORST = 2.5;
/* Readings beyond this share of the tolerance gain weight. Lower converges faster, less surely. */
static const double REWEIGHT_LEVEL = 0.92;
/* To lose only spikes and no part of the shape, a net may be this many times larger. */
static const double STRICT_GROWTH = 1.6;

static size_t size_of(const HeightSearch *search) {
    return height_net_size(&search->trial.net);
}

static bool may_continue(const HeightSearch *search) {
    return search->solver.status == STATUS_OK &&
           observer_stop(search->solver.observer) == STOP_NONE;
}

static void report(HeightSearch *search, const char *phase, double fraction) {
    const Readings *readings = &search->solver.readings;
    Model model = {.type = MODEL_HEIGHT_MAP, .dim = 3};
    const bool shown =
        search->solver.status == STATUS_OK && observer_wants_model(search->solver.observer) &&
        height_net_export(&search->trial.net, readings->low, readings->size, &model.surface);
    observer_report(
        search->solver.observer,
        (Progress){fraction, phase, search->step++, search->trial.worst * readings->size.z},
        shown ? &model : NULL);
    model_free(&model);
}

static bool solve_again(HeightSearch *search, HeightTrial *trial) {
    const HeightKnots knots = height_net_knots(&trial->net);
    return heights_solve(&search->solver, &knots, trial, trial);
}

static void renew_envelope(HeightSolver *solver) {
    envelope_free(&solver->envelope);
    heights_check(solver, envelope_create(&solver->envelope, &solver->readings, solver->tolerance));
}

static bool review_outliers(HeightSearch *search, HeightTrial *trial) {
    const OutlierRule rule = {search->outlier_share, search->noise, search->lenient};
    return search->outlier_share > 0 && search->solver.status == STATUS_OK &&
           heights_set_aside(&search->solver, trial->residuals, rule, search->spare) &&
           heights_measure(&search->solver, trial);
}

/* Solves until the prices, the swing and the outliers have about stopped changing. */
static void settle(HeightSearch *search, HeightTrial *trial, int rounds) {
    double swing = INFINITY;
    review_outliers(search, trial);
    for (bool moving = true; moving && rounds-- > 0;) {
        const double rms = trial->rms;
        if (!solve_again(search, trial))
            return;
        review_outliers(search, trial);
        moving = (trial->swing > trial->rms && trial->swing < 0.8 * swing) ||
                 (trial->rms < 0.9 * rms && rms > EXACT);
        swing = trial->swing;
    }
}

/* Lawson's reweighting, with a floor. A light reading barely moves the surface, so its weight may
 * change faster. */
static void reweight(HeightSearch *search, const HeightTrial *trial, double eagerness) {
    Readings *readings = &search->solver.readings;
    const double level = max_double(REWEIGHT_LEVEL * search->solver.tolerance, 0.6 * trial->worst);
    const double leverage = 3 * (double)height_net_size(&trial->net) / (double)readings->count;
    for (size_t i = 0; i < readings->count; i++) {
        Reading *own = readings->items + i;
        const double ratio = fabs(trial->residuals[i]) / level;
        if (own->aside || (ratio < 1 && own->boost == 1))
            continue;
        const double pace = 1.5 + 8 / (1 + leverage * own->boost * own->weight);
        own->boost = clamp(own->boost * clamp(pow(ratio, eagerness * pace), 0.8, 4), 1, 1e9);
    }
}

/* Trades mean error for largest error, and keeps the result only if the tolerance then holds. */
static bool tighten(HeightSearch *search, HeightTrial *trial) {
    HeightSolver *solver = &search->solver;
    const double tolerance = solver->tolerance;
    if (trial->worst <= tolerance || solver->status != STATUS_OK)
        return solver->status == STATUS_OK;
    if (trial->rms > TIGHTENABLE_RMS * tolerance || trial->worst > TIGHTENABLE_WORST * tolerance)
        return false;
    const HeightKnots knots = height_net_knots(&trial->net);
    HeightTrial tight = {0};
    const HeightTrial *last = trial;
    double eagerness = 1, least = trial->worst - tolerance;
    for (int round = 0, idle = 0; round < TIGHTENING_ROUNDS && idle <= PATIENCE &&
                                  last->worst > tolerance && may_continue(search);
         round++) {
        const double before = last->worst;
        reweight(search, last, eagerness);
        if (!heights_solve(solver, &knots, last, &tight))
            break;
        last = &tight;
        eagerness *= tight.worst > 1.02 * before ? 0.7 : 1;
        idle = tight.worst - tolerance < 0.8 * least ? 0 : idle + 1;
        least = idle ? least : tight.worst - tolerance;
    }
    for (size_t i = 0; i < solver->readings.count; i++)
        solver->readings.items[i].boost = 1;
    const bool met = solver->status == STATUS_OK && last->worst <= tolerance;
    if (met)
        height_trial_move(trial, &tight);
    height_trial_free(&tight);
    return met;
}

static double total_priority(const HeightSolver *solver, const HeightTrial *trial) {
    double sum = 1e-300;
    for (size_t i = 0; i < solver->readings.count; i++)
        sum += heights_priority(solver, i, trial->residuals[i]);
    return sum;
}

static StripErrors strips_of(const HeightSearch *search, const HeightTrial *trial, int axis) {
    const HeightSolver *solver = &search->solver;
    const HeightAxis *own = trial->net.axes + axis;
    StripErrors strips = {.spans = own->spans, .breaks = axis_breaks(own)};
    for (size_t i = 0; i < solver->readings.count; i++) {
        const double t = solver->readings.items[i].at[axis];
        strips_add(&strips, axis_span(own, t), t, heights_priority(solver, i, trial->residuals[i]));
    }
    strips_finish(&strips, search->noise);
    return strips;
}

/* The best of several sets of knots. */
typedef struct {
    const HeightTrial *source;
    HeightTrial best;
    double priority;
} Contest;

static void enter(HeightSearch *search, Contest *contest, const HeightKnots *knots) {
    HeightTrial trial = {0};
    if (heights_solve(&search->solver, knots, contest->source, &trial)) {
        const double priority = total_priority(&search->solver, &trial);
        if (!contest->best.residuals || priority < contest->priority) {
            height_trial_move(&contest->best, &trial);
            contest->priority = priority;
        }
    }
    height_trial_free(&trial);
}

static void enter_larger(HeightSearch *search, Contest *contest, int axis, double share) {
    const HeightAxis *axes = contest->source->net.axes;
    const size_t most = min_size(search->most[axis], search->total / axes[1 - axis].count);
    if (axes[axis].count >= most)
        return;
    const size_t spans = axes[axis].spans, wanted = (size_t)(share * (double)spans + 0.5);
    const StripErrors strips = strips_of(search, contest->source, axis);
    HeightKnots knots = height_net_knots(&contest->source->net);
    knots.spans[axis] += min_size(max_size(wanted, 1), most - axes[axis].count);
    strips_split(&strips, knots.spans[axis], knots.breaks[axis]);
    enter(search, contest, &knots);
    strips_spread(&strips, knots.degree[axis], knots.spans[axis], knots.breaks[axis]);
    if (spans > 1 && may_continue(search))
        enter(search, contest, &knots);
}

/* Enlarges the direction that gains more by about `share` of its spans. False if neither can grow.
 */
static bool grow_once(HeightSearch *search, double share) {
    HeightSolver *solver = &search->solver;
    const double before = total_priority(solver, &search->trial);
    Contest contests[2] = {{.source = &search->trial}, {.source = &search->trial}};
    double merits[2], widths[2]; /* a merit is the power of the size by which the error fell */
    for (int axis = 0; axis < 2; axis++) {
        enter_larger(search, contests + axis, axis, share);
        const double size = (double)height_net_size(&contests[axis].best.net);
        merits[axis] =
            size == 0 ? -INFINITY
                      : log(before / contests[axis].priority) / log(size / (double)size_of(search));
        widths[axis] = solver->readings.aspect[axis] / (double)search->trial.net.axes[axis].spans;
    }
    /* Detail that is too fine for either step shows no gain yet: the coarser direction goes on. */
    const bool blind = isfinite(merits[0] + merits[1]) && max_double(merits[0], merits[1]) < 0.05;
    const int axis = blind ? widths[1] > widths[0] : merits[1] > merits[0];
    const bool grown = contests[axis].best.residuals && solver->status == STATUS_OK;
    if (grown) {
        height_trial_move(&search->trial, &contests[axis].best);
        settle(search, &search->trial, 2);
    }
    height_trial_free(&contests[0].best);
    height_trial_free(&contests[1].best);
    const double size = (double)size_of(search);
    report(search, "refining", 0.05 + 0.65 * log(size) / log(FIT_MAX_SURFACE_CONTROL));
    return grown && solver->status == STATUS_OK;
}

/* Moves the knots towards the larger errors, for as long as that pays. */
static void respace(HeightSearch *search, HeightTrial *trial, int rounds) {
    for (int turn = 0, idle = 0; turn < 2 * rounds && idle < 2 && may_continue(search); turn++) {
        const int axis = turn % 2;
        Contest contest = {.source = trial};
        HeightKnots knots = height_net_knots(&trial->net);
        const StripErrors strips = strips_of(search, trial, axis);
        strips_spread(&strips, knots.degree[axis], knots.spans[axis], knots.breaks[axis]);
        if (knots.spans[axis] > 1)
            enter(search, &contest, &knots);
        idle++;
        if (contest.best.residuals &&
            contest.priority < 0.99 * total_priority(&search->solver, trial)) {
            height_trial_move(trial, &contest.best);
            idle = 0;
        }
        height_trial_free(&contest.best);
    }
}

static double schwarz(const HeightSearch *search, size_t size, double rms) {
    const double readings = (double)search->solver.readings.drawn, unknowns = (double)size;
    return 2 * readings * log(max_double(rms, EXACT)) +
           unknowns * log(readings) * readings / max_double(readings - unknowns, 1);
}

static double calm_rms(const HeightSearch *search, const HeightTrial *trial) {
    return heights_calm_rms(&search->solver.readings, trial->residuals, search->noise);
}

/* Keeps enough readings for the net's size. */
static void enlarge(HeightSearch *search) {
    HeightSolver *solver = &search->solver;
    Readings *readings = &solver->readings;
    const size_t wanted = READINGS_A_COEFFICIENT * size_of(search);
    if (wanted <= readings->drawn || readings->count >= min_size(readings->available, READINGS_MAX))
        return;
    heights_check(solver, readings_draw(readings, min_size(2 * wanted - readings->drawn,
                                                           READINGS_MAX - readings->count)));
    if (heights_measure(solver, &search->trial)) {
        renew_envelope(solver);
        settle(search, &search->trial, 1);
    }
}

/* The best knots so far by Schwarz's criterion. */
typedef struct {
    HeightKnots knots;
    size_t size;
    double rms;
    bool white;
} Record;

static void keep_record(HeightSearch *search, Record *record) {
    search->noise = heights_noise(&search->solver.readings, search->trial.residuals, search->spare);
    const double rms = calm_rms(search, &search->trial);
    if (record->size == 0 ||
        schwarz(search, size_of(search), rms) < schwarz(search, record->size, record->rms))
        *record = (Record){.knots = height_net_knots(&search->trial.net),
                           .size = size_of(search),
                           .rms = rms,
                           .white = rms < WHITE_RMS * search->noise};
}

/* Whether further growth would only follow the noise, or may not go on. */
static bool is_exhausted(const HeightSearch *search, const Record *record) {
    const HeightSolver *solver = &search->solver;
    const double size = (double)size_of(search);
    const bool few = FUTILE_GROWTH * size > (double)solver->readings.available;
    if (search->trial.rms <= EXACT || solver->work > GROWING_WORK || !may_continue(search) ||
        (solver->tolerance == 0 && size > MOST_NOISE_COEFFICIENTS))
        return true;
    /* Between few readings, shape cannot be told from noise: a tolerance is then believed. */
    return !(few && solver->tolerance > 0) && size > FUTILE_GROWTH * (double)record->size &&
           (record->white || (size > LEAST_FUTILE_SIZE && solver->tolerance < search->noise));
}

static void return_to(HeightSearch *search, const HeightKnots *knots) {
    heights_solve(&search->solver, knots, &search->trial, &search->trial);
    settle(search, &search->trial, SETTLING_ROUNDS);
}

static bool holds(HeightSearch *search, HeightTrial *trial) {
    const double tolerance = search->solver.tolerance;
    if (tolerance == 0 || trial->worst > TIGHTENABLE_WORST * tolerance)
        return false;
    if (trial->swing > tolerance)
        settle(search, trial, SETTLING_ROUNDS);
    return tighten(search, trial);
}

/* Grows until the tolerance holds, and says whether it does. If not, the record's net is left. */
static bool grow(HeightSearch *search, size_t most) {
    const HeightSolver *solver = &search->solver;
    Record record = {0};
    while (solver->status == STATUS_OK) {
        keep_record(search, &record);
        if (holds(search, &search->trial))
            return true;
        const double goal = max_double(solver->tolerance / 4, search->noise);
        const bool far = search->trial.rms > 3 * goal || search->trial.worst > 12 * goal;
        if (size_of(search) >= most || is_exhausted(search, &record) ||
            !grow_once(search, far ? 0.35 : 0.15))
            break;
        enlarge(search);
    }
    if (solver->status == STATUS_OK && record.size != size_of(search))
        return_to(search, &record.knots);
    return false;
}

/* Setting aside whatever is worst finds the smallest net, but a somewhat larger one that loses only
 * spikes is preferred. */
static bool grow_with_outliers(HeightSearch *search) {
    search->lenient = true;
    settle(search, &search->trial, SETTLING_ROUNDS);
    const bool met = grow(search, SIZE_MAX);
    const HeightKnots lenient = height_net_knots(&search->trial.net);
    search->lenient = false;
    settle(search, &search->trial, SETTLING_ROUNDS);
    renew_envelope(&search->solver);
    if (!met || grow(search, (size_t)(STRICT_GROWTH * (double)max_size(size_of(search), 50))))
        return met;
    search->lenient = true;
    return_to(search, &lenient);
    return grow(search, SIZE_MAX);
}

static void enter_smaller(HeightSearch *search, Contest *contest, int axis, size_t fewer) {
    const HeightNet *net = &search->trial.net;
    const size_t spans = net->axes[axis].spans;
    double importance[MOST_SPANS];
    for (size_t k = 1; k < spans; k++)
        importance[k] = height_net_importance(net, axis, k);
    HeightKnots knots = height_net_knots(net);
    knots.spans[axis] =
        breaks_drop(axis_breaks(net->axes + axis), spans, importance, fewer, knots.breaks[axis]);
    enter(search, contest, &knots);
    const StripErrors strips = strips_of(search, &search->trial, axis);
    strips_spread(&strips, knots.degree[axis], knots.spans[axis], knots.breaks[axis]);
    if (knots.spans[axis] > 1)
        enter(search, contest, &knots);
}

static bool is_acceptable(HeightSearch *search, HeightTrial *smaller, bool by_tolerance) {
    if (height_net_size(&smaller->net) <= SMALL_NET)
        respace(search, smaller, 2);
    if (!by_tolerance)
        return schwarz(search, height_net_size(&smaller->net), calm_rms(search, smaller)) <
               schwarz(search, size_of(search), calm_rms(search, &search->trial));
    return holds(search, smaller);
}

/* Takes out knots, in ever smaller batches, while the tolerance holds or Schwarz's criterion falls.
 */
static void prune(HeightSearch *search, bool by_tolerance) {
    const double started = search->solver.work;
    const HeightAxis *axes = search->trial.net.axes;
    size_t batch[2] = {max_size(axes[0].spans / 10, 1), max_size(axes[1].spans / 10, 1)};
    for (int axis = 0; batch[0] + batch[1] > 0 && may_continue(search); axis = 1 - axis) {
        const double spent = (search->solver.work - started) / PRUNING_WORK;
        if (spent > 1)
            break;
        Contest contest = {.source = &search->trial};
        if (batch[axis] > 0 && batch[axis] < axes[axis].spans)
            enter_smaller(search, &contest, axis, batch[axis]);
        if (contest.best.residuals && is_acceptable(search, &contest.best, by_tolerance))
            height_trial_move(&search->trial, &contest.best);
        else
            batch[axis] /= 2;
        height_trial_free(&contest.best);
        report(search, "pruning", 0.7 + 0.15 * spent);
    }
}

/* A size that was asked for is reached even after the deadline, in larger steps. */
static void grow_to_size(HeightSearch *search) {
    while (grow_once(search, may_continue(search) ? 0.35 : 1)) {
        enlarge(search);
        if (search->solver.status == STATUS_OK)
            search->noise =
                heights_noise(&search->solver.readings, search->trial.residuals, search->spare);
    }
    respace(search, &search->trial, size_of(search) <= SMALL_NET ? 8 : 2);
}

static bool begin(HeightSearch *search) {
    const HeightKnots knots = {.degree = {search->degree[0], search->degree[1]},
                               .spans = {1, 1},
                               .breaks = {{0, 1}, {0, 1}}};
    const bool resumed = search->trial.residuals != NULL;
    renew_envelope(&search->solver);
    if (resumed ? heights_measure(&search->solver, &search->trial)
                : heights_solve(&search->solver, &knots, NULL, &search->trial))
        settle(search, &search->trial, 2);
    return resumed;
}

bool height_search_run(HeightSearch *search) {
    HeightSolver *solver = &search->solver;
    const bool resumed = begin(search);
    if (solver->status != STATUS_OK)
        return false;
    bool met = false;
    if (search->sized) {
        grow_to_size(search);
    } else {
        const bool trimming = search->outlier_share > 0 && solver->tolerance > 0 && !resumed;
        met = trimming ? grow_with_outliers(search) : grow(search, SIZE_MAX);
        if (!resumed)
            prune(search, met);
    }
    if (!met && search->outlier_share > 0)
        renew_envelope(solver);
    if (!met)
        settle(search, &search->trial, may_continue(search) ? SETTLING_ROUNDS : 1);
    if (solver->status == STATUS_OK)
        search->noise = heights_noise(&solver->readings, search->trial.residuals, search->spare);
    return met && solver->status == STATUS_OK;
}
