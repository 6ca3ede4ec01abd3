#include "fit/curve/size/to_tolerance.h"

#include "fit/curve/size/extremes.h"
#include "fit/curve/size/kinks.h"
#include "fit/curve/size/knot_moves.h"

#include <stdlib.h>

enum {
    MAX_ROUNDS = 400,
    IDLE_ROUNDS = 10,
    ROUGH_ATTEMPTS = 4,
    GROWTH_WORK = 3000000,
    IRONING_WORK = 4000
};

/* Multiples of the fairness: while knots are added, so that no kink sets in, and to iron one out.
 */
static const double GROWTH_STIFFNESS = 5, IRONING_STIFFNESS = 2000;

/* Ironing succeeds if it leaves no more than this share of a kink. */
static const double IRONED = 0.7;

typedef enum {
    REACH_MET,
    REACH_STALLED,   /* more knots did not help somewhere */
    REACH_EXHAUSTED, /* of nodes, of work or of time */
} Reach;

typedef struct {
    Fitter *fitter;
    Chain *chain;
    double tolerance;
    double aim2; /* the squared error that solves aim for: a little less, for the unseen points */
    size_t most; /* nodes */
    size_t work_end; /* of the growth, on the workspace's clock */
    bool cautious; /* the feet stay fixed until the tolerance is met, so that no point is passed by
                    */
} Search;

static size_t reach_of(const Chain *chain) {
    return 2 + (size_t)chain->degree / chain->multiplicity;
}

static Loss steep_loss(const Search *search, double unit, double squares, int sharpness) {
    Loss loss = fitter_squares(search->fitter, unit, false);
    loss.squares = squares;
    loss.sharpness = sharpness;
    loss.fairness *= 0.3;
    return loss;
}

/* Lowers the largest error of a window, by ever steeper losses. */
static Cost flatten(const Search *search, Window window, Cost cost) {
    static const int SHARPNESS[] = {1, 4};
    for (size_t stage = 0; stage < 2 && cost.worst > search->aim2; stage++) {
        if (cost.lower_bound > search->aim2 * (stage == 0 ? 0.65 : 0.88))
            break;
        const Loss loss = steep_loss(search, sqrt(cost.worst), 0.003, SHARPNESS[stage]);
        const Goal goal = {.steps = stage ? 10 : 14,
                           .gain = 0.03,
                           .enough = search->aim2,
                           .hopeless = search->aim2 * (stage ? 0.95 : 0.88)};
        cost = fitter_solve(search->fitter, window, loss, goal);
    }
    return cost;
}

/* Least squares, then minimax if that has a chance. */
static Cost settle(const Search *search, Window window, int steps) {
    const Goal goal = {
        .steps = steps, .gain = 0.025, .enough = search->aim2, .hopeless = 0.65 * search->aim2};
    return flatten(search, window,
                   fitter_solve(search->fitter, window,
                                fitter_squares(search->fitter, search->tolerance, false), goal));
}

static size_t score_offenders(const Search *search, double limit2) {
    size_t count = 0;
    for (size_t i = 0; i < search->chain->count; i++) {
        Node *node = &search->chain->nodes[i];
        node->score = node->worst > limit2 ? node->worst : 0;
        count += node->score > 0;
    }
    return count;
}

static size_t split_offenders(const Search *search, double limit2, size_t apart) {
    const size_t room = search->most > search->chain->count
                            ? (search->most - search->chain->count) / search->chain->multiplicity
                            : 0;
    return score_offenders(search, limit2) ? knots_split_scored(search->fitter, room, apart) : 0;
}

static bool may_grow(const Search *search) {
    return fitter_may_go_on(search->fitter) && search->fitter->workspace.work < search->work_end;
}

/* At fixed arc-length feet no feature can be skipped: that places the first knots safely. */
static void rough_out(const Search *search) {
    const double limit = search->tolerance * (search->cautious          ? 0.7
                                              : search->chain->dim == 1 ? 3
                                                                        : 24);
    for (int round = 0; round < MAX_ROUNDS; round++) {
        const Cost cost =
            fitter_solve_linear(search->fitter, chain_whole(search->chain), search->tolerance);
        fitter_report(search->fitter, "placing knots", 0.1);
        /* With about a point a knot, fixed feet would only make it swing. */
        const bool sparse = 2 * chain_span_count(search->chain) * search->chain->multiplicity >=
                            search->fitter->trace->points.count;
        if ((sparse && !search->cautious) || !may_grow(search) ||
            !split_offenders(search, limit * limit, cost.worst > 100 * limit * limit ? 0 : 1))
            break;
        fitter_sweep(search->fitter, SWEEP_MIDDLES, 0);
    }
}

/* Solves around every span that is out of tolerance: all at once if they are many. With `gently`,
 * the chain is taken to be near its minimax already. */
static void settle_offenders(const Search *search, bool gently) {
    Chain *chain = search->chain;
    const size_t reach = reach_of(chain);
    const bool whole = score_offenders(search, search->aim2) * reach > chain_span_count(chain);
    for (size_t i = 0; i < chain->count && fitter_may_go_on(search->fitter); i++) {
        if (chain->nodes[i].worst <= search->aim2)
            continue;
        const Window window = whole ? chain_whole(chain) : chain_around(chain, i, reach);
        const Cost cost = {.worst = whole ? chain_worst(chain) : chain->nodes[i].worst};
        if (gently && cost.worst < 2 * search->aim2)
            flatten(search, window, cost);
        else
            settle(search, window, 8);
        if (window.whole)
            break;
        i += reach / 2;
    }
}

/* The sum of the distances by which spans exceed the aim. */
static double excess(const Search *search) {
    double sum = 0;
    for (size_t i = 0; i < search->chain->count; i++)
        if (search->chain->nodes[i].worst > search->aim2)
            sum += sqrt(search->chain->nodes[i].worst) - sqrt(search->aim2);
    return sum;
}

/* Adds knots until the samples are within the aim. */
static Reach grow(const Search *search, bool gently) {
    double least = INFINITY;
    for (int round = 0, idle = 0; round < MAX_ROUNDS && may_grow(search); round++) {
        settle_offenders(search, gently && round == 0);
        fitter_report(search->fitter, "adding knots", 0.2 + 0.3 * round / (round + 5));
        const double left = excess(search);
        if (left == 0 && search->fitter->status == STATUS_OK)
            return REACH_MET;
        if (search->chain->count + search->chain->multiplicity > search->most)
            return search->most > search->fitter->trace->points.count ? REACH_STALLED
                                                                      : REACH_EXHAUSTED;
        idle = left < 0.9 * least ? 0 : idle + 1;
        least = idle == 0 ? left : least;
        if (idle > IDLE_ROUNDS || !split_offenders(search, search->aim2, 2))
            return REACH_STALLED;
    }
    return REACH_EXHAUSTED;
}

/* Grows until every point of the trace, sample or not, is within the tolerance. */
static Reach grow_and_verify(const Search *search, bool gently) {
    Fitter *fitter = search->fitter;
    const double limit2 = search->tolerance * search->tolerance;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        const Reach reach = grow(search, gently || round > 0);
        if (reach != REACH_MET)
            return reach;
        const double unseen = fitter_sweep(fitter, SWEEP_OFFENDERS, search->tolerance);
        /* A solve's last feet are only nearly converged: measuring again settles them. */
        if (fitter_measure(fitter, 0.01 * search->tolerance).worst <= limit2 && unseen <= limit2)
            return REACH_MET;
    }
    return REACH_EXHAUSTED;
}

/* Pulls a window towards a fair shape, and then back within the aim if it can. */
static bool settle_stiffly(const Search *search, Window window) {
    Fitter *fitter = search->fitter;
    fitter->stiffness = IRONING_STIFFNESS;
    const Cost cost = fitter_solve(fitter, window, fitter_squares(fitter, search->tolerance, false),
                                   (Goal){.steps = 8, .gain = 0.02});
    const bool within = flatten(search, window, cost).worst <= search->aim2;
    fitter->stiffness = 1;
    return within || settle(search, window, 12).worst <= search->aim2;
}

static bool try_removal(const Search *search, size_t index) {
    Fitter *fitter = search->fitter;
    const size_t reversals = chain_reversals(search->chain);
    const double kink =
        kink_of_window(search->chain,
                       chain_around(search->chain, index, reach_of(search->chain) + 1),
                       search->tolerance) /
        IRONED;
    const Window window = knots_remove(fitter, index, reach_of(search->chain), search->tolerance);
    bool kept = settle(search, window, 12).worst <= search->aim2;
    if (kept && kink_of_window(search->chain, window, search->tolerance) > kink)
        kept = settle_stiffly(search, window) &&
               kink_of_window(search->chain, window, search->tolerance) <= kink;
    kept = kept && chain_reversals(search->chain) <= reversals;
    if (kept)
        knots_score_removal(search->chain, window);
    else if (fitter->status == STATUS_OK)
        snapshot_restore(&fitter->before_trial, search->chain);
    return kept;
}

/* Tries the knots, the most dispensable first. Returns how many went. */
static size_t prune(const Search *search) {
    Chain *chain = search->chain;
    knots_score_removal(chain, chain_whole(chain));
    const size_t spans = chain_span_count(chain), patience = 4 + spans / 5;
    size_t removed = 0, failures = 0, tried = 0;
    for (const Node *node; failures < patience && (node = knots_cheapest(chain)) &&
                           fitter_may_go_on(search->fitter);) {
        const size_t index = chain_index(chain, node);
        if (try_removal(search, index)) {
            removed++;
            failures -= min_size(failures, 2);
        } else {
            failures++;
            chain->nodes[index].score = INFINITY;
            for (int direction = -1; direction <= 1; direction += 2) {
                Node *neighbour = chain_neighbour(chain, index, direction);
                if (neighbour)
                    neighbour->score *= 2;
            }
        }
        tried++;
        fitter_report(search->fitter, "removing knots",
                      0.5 + 0.4 * (double)tried / ((double)tried + 0.5 * (double)spans));
    }
    return removed;
}

/* Tries to lower a kink, with so many more knots in its span. */
static bool try_ironing(const Search *search, size_t index, size_t knots) {
    Fitter *fitter = search->fitter;
    Chain *chain = search->chain;
    const size_t reversals = chain_reversals(chain), reach = reach_of(chain);
    const double before = kink_of_window(chain, chain_around(chain, index, 1), search->tolerance);
    if (chain->count + knots * chain->multiplicity > search->most ||
        !fitter_allocated(fitter,
                          snapshot_take(&fitter->before_trial, chain, chain_whole(chain), true)))
        return false;
    bool kept = true;
    for (size_t k = 0; kept && k < knots; k++)
        kept = knots_halve(fitter, index);
    kept = kept && settle_stiffly(search, chain_around(chain, index, reach)) &&
           chain_reversals(chain) <= reversals &&
           kink_of_window(chain, chain_around(chain, index, reach), search->tolerance) <
               IRONED * before;

    if (!kept && fitter->status == STATUS_OK)
        snapshot_restore(&fitter->before_trial, chain);
    return kept;
}

/* A kink is not worth the control point that it saves, but one that the points demand stays. True
 * if the chain changed. */
static bool iron_kinks(const Search *search) {
    Fitter *fitter = search->fitter;
    const size_t work_end = fitter->workspace.work + IRONING_WORK;
    bool changed = false;
    for (size_t i = 0;
         i < search->chain->count && fitter->workspace.work < work_end && fitter_may_go_on(fitter);
         i++)
        for (size_t knots = 0; knots <= 1 && kink_of_span(search->chain, i, search->tolerance) > 0;
             knots++)
            changed = try_ironing(search, i, knots) || changed;
    return changed;
}

/* With weights: the least weighted squares that the tolerance leaves room for. */
static void favour_weights(const Search *search) {
    Fitter *fitter = search->fitter;
    const Window whole = chain_whole(search->chain);
    if (!fitter_allocated(fitter, snapshot_take(&fitter->before_trial, search->chain, whole, true)))
        return;
    const SampleSet *samples = &search->chain->samples;
    double mean = 1e-300;
    for (size_t i = 0; i < samples->count; i++) {
        samples->weight[i] *= fitter->preferences[fitter->trace->source[samples->key[i]]];
        mean += samples->weight[i] / (double)samples->count;
    }
    for (size_t i = 0; i < samples->count; i++)
        samples->weight[i] /= mean;
    for (int step = 0; step < 4 && fitter_may_go_on(fitter); step++) {
        const Loss loss = steep_loss(search, search->tolerance, pow(0.1, step), 4);
        Additions unused = {0};
        const bool within =
            fitter_solve(fitter, whole, loss, (Goal){.steps = 20, .gain = 1e-3}).worst <=
                search->aim2 &&
            fitter_measure(fitter, 0.01 * search->tolerance).worst <=
                search->tolerance * search->tolerance &&
            sweep_trace(search->chain, fitter->trace, SWEEP_CHECK, search->tolerance,
                        fitter->observer, &unused) <= search->tolerance * search->tolerance;
        if (within)
            return;
        snapshot_restore(&fitter->before_trial, search->chain);
    }
}

static Reach grow_and_prune(Search *search) {
    Fitter *fitter = search->fitter;
    fitter->stiffness = search->cautious || search->chain->dim == 1 ? 1 : GROWTH_STIFFNESS;
    Reach reach = grow_and_verify(search, false);
    fitter->stiffness = 1;
    if (reach != REACH_MET)
        return reach;
    if (!fitter->preferences && fitter_allocated(fitter, samples_keep_extremes(search->chain)))
        fitter_measure(fitter, search->tolerance);
    prune(search);
    search->work_end = fitter->workspace.work + GROWTH_WORK;
    reach = grow_and_verify(search, true);
    return reach == REACH_MET && iron_kinks(search) ? grow_and_verify(search, true) : reach;
}

static Reach attempt(Search search, double margin) {
    Fitter *fitter = search.fitter;
    if (!fitter_seed(fitter, margin, 64,
                     search.most /
                         (size_t)max_size(2, (size_t)fitter->problem->options->degree[0])) ||
        search.chain->count > search.most)
        return REACH_EXHAUSTED;
    fitter->slack = search.tolerance;
    rough_out(&search);
    fitter_measure(fitter, search.tolerance);
    if (search.chain->samples.count < fitter->trace->points.count) {
        search.aim2 *= 0.985;
        fitter_sweep(fitter, SWEEP_ENVELOPE, search.tolerance);
        fitter_measure(fitter, search.tolerance);
    }

    const Reach reach = grow_and_prune(&search);

    if (reach == REACH_MET && fitter->preferences)
        favour_weights(&search);
    return reach;
}

/* Flags the points from the sample before each offending span to the one after it. */
static void flag_offenders(const Search *search, bool *rough) {
    const SampleSet *samples = &search->chain->samples;
    const size_t count = search->fitter->trace->points.count;
    for (size_t i = 0; i < search->chain->count; i++) {
        const Node *node = &search->chain->nodes[i];
        const size_t before = samples_wrap(samples, node->first + samples->count - 1),
                     after = samples_wrap(samples, node->first + node->count);
        for (size_t k = samples->key[before]; node->worst > search->aim2; k = (k + 1) % count) {
            rough[k] = true;
            if (k == samples->key[after])
                break;
        }
    }
}

/* A search that stalls is repeated cautiously. Where smooth spans still find no way through the
 * points, as at a spike, the polygon itself does: first there, and as a last resort everywhere. */
bool fit_to_tolerance(Fitter *fitter, double tolerance, size_t most) {
    const size_t count = fitter->trace->points.count;
    Search search = {.fitter = fitter,
                     .chain = &fitter->chain,
                     .tolerance = tolerance,
                     .aim2 = 0.997 * tolerance * tolerance,
                     .most = most,
                     .work_end = fitter->workspace.work + GROWTH_WORK};
    const double margin = outline_margin(fitter->trace, tolerance);

    Reach reach = attempt(search, margin);
    if (reach == REACH_STALLED) {
        search.cautious = true;
        reach = attempt(search, margin);
        search.cautious = false;
    }
    if (reach != REACH_STALLED || fitter->problem->options->corner_rule != CORNERS_AUTO)
        return reach == REACH_MET;
    bool *rough = calloc(count, sizeof *rough);
    fitter->rough = rough;
    for (int k = 1;
         fitter_allocated(fitter, rough) && reach == REACH_STALLED && k <= ROUGH_ATTEMPTS; k++) {
        flag_offenders(&search, rough);
        if (k == ROUGH_ATTEMPTS)
            memset(rough, true, count * sizeof *rough);
        reach = attempt(search, k == ROUGH_ATTEMPTS ? 0.9 * tolerance : margin);
    }
    fitter->rough = NULL;
    free(rough);
    return reach == REACH_MET;
}
