#include "fit/curve/size/least_squares.h"

#include "base/random.h"
#include "fit/curve/size/knot_moves.h"
#include "fit/curve/solver/chain_model.h"
#include "fit/curve/trace/noise.h"

#include <stdlib.h>

enum { MAX_ROUNDS = 200, FEWEST_SAMPLES = 4096, RELOCATION_WORK = 60000, NOISE_WORK = 2000000 };

/* Exact data counts as having this much noise, as a share of its size. */
static const double LEAST_NOISE = 1e-7;

static double least_noise(const Fitter *fitter) {
    const double tolerance = fitter->problem->options->tolerance / fitter->trace->scale.x;
    return tolerance > 0 ? clamp(tolerance / 20, 1e-14, LEAST_NOISE) : LEAST_NOISE;
}

static size_t reach_of(const Chain *chain) {
    return 3 + (size_t)chain->degree;
}

/* The scale of the errors, to which fairness and convergence are relative. */
static double unit_of(const Chain *chain) {
    return 2 * sqrt(chain_sse(chain) / (double)chain->samples.count) + 1e-13;
}

static Cost relax(Fitter *fitter, Window window, int steps, double gain) {
    fitter->slack = 2 * unit_of(&fitter->chain) + least_noise(fitter);
    Loss loss = fitter_squares(fitter, unit_of(&fitter->chain), false);
    loss.fairness *= 0.01; /* or a poor fit, with its large unit, would stay stiff and poor */
    return fitter_solve(fitter, window, loss, (Goal){.steps = steps, .gain = gain});
}

void fit_finish_squares(Fitter *fitter) {
    const Chain *chain = &fitter->chain;
    for (double before = INFINITY; chain_sse(chain) < 0.5 * before && fitter_may_go_on(fitter);) {
        before = chain_sse(chain);
        relax(fitter, chain_whole(chain), chain->count < 200 ? 60 : 15, 1e-5);
    }
}

/* `loudest` is the noise where it is largest. */
static bool seed(Fitter *fitter, double loudest, size_t size, size_t most_marks) {
    const double noise = max_double(loudest, least_noise(fitter));
    const size_t samples =
        max_size(max_size(FEWEST_SAMPLES, 16 * size), fitter->trace->points.count / 128);
    const double margin = clamp(7 * noise, 2e-5, fitter->trace->points.count < 50 ? 2e-3 : 1);
    if (!fitter_seed(fitter, margin, samples, most_marks))
        return false;
    fitter_solve_linear(fitter, chain_whole(&fitter->chain), noise);
    return fitter->status == STATUS_OK;
}

/* Brings in the points that thinning left out, as means. Needs a chain near them. */
static void free_the_feet(Fitter *fitter) {
    fitter_measure(fitter, unit_of(&fitter->chain));
    if (fitter->chain.samples.count < fitter->trace->points.count) {
        fitter_sweep(fitter, SWEEP_MEANS, 0);
        fitter_measure(fitter, unit_of(&fitter->chain));
    }
}

/* Splits the spans with the largest errors, in rounds, until the chain has `size`. */
static void grow_to(Fitter *fitter, size_t size, bool linear) {
    Chain *chain = &fitter->chain;
    while (fitter->status == STATUS_OK && chain_model_size(chain) < size) {
        for (size_t i = 0; i < chain->count; i++)
            chain->nodes[i].score =
                chain->nodes[i].width > 0 ? chain->nodes[i].sse + 1e-25 * chain->nodes[i].width : 0;
        const bool in_time = fitter_may_go_on(fitter);
        const size_t most = in_time ? 1 + chain_span_count(chain) / 6 : size;
        if (!knots_split_scored(fitter, min_size(most, size - chain_model_size(chain)), in_time))
            return;
        if (linear)
            fitter_sweep(fitter, SWEEP_MIDDLES, 0);
        if (linear || !in_time)
            fitter_solve_linear(fitter, chain_whole(chain), 0.1 * unit_of(chain));
        else
            relax(fitter, chain_whole(chain), 8, 0.02);
        fitter_report(fitter, "adding knots", 0.4 * (double)chain_model_size(chain) / (double)size);
    }
}

static Window remove_and_relax(Fitter *fitter, size_t index) {
    const Window window =
        knots_remove(fitter, index, reach_of(&fitter->chain), unit_of(&fitter->chain));
    relax(fitter, window, 10, 0.01);
    return window;
}

static void shrink_to(Fitter *fitter, size_t size) {
    Chain *chain = &fitter->chain;
    knots_score_removal(chain, chain_whole(chain));
    for (const Node *node; fitter->status == STATUS_OK && chain_model_size(chain) > size &&
                           (node = knots_cheapest(chain));) {
        const Window window =
            fitter_may_go_on(fitter)
                ? remove_and_relax(fitter, chain_index(chain, node))
                : knots_remove(fitter, chain_index(chain, node), 3, unit_of(chain));
        knots_score_removal(chain, window);
    }
}

/* A span by lot, with odds by its squared error plus an even share. */
static size_t draw_span(const Chain *chain, Random *random) {
    const double sse = chain_sse(chain), even = 0.5 * sse / (double)chain_span_count(chain);
    double left = 1.5 * sse * random_uniform(random);
    const Window whole = chain_whole(chain);
    for (size_t i = whole.first; i < chain->count; i++)
        if (chain->nodes[i].width > 0 && (left -= chain->nodes[i].sse + even) <= 0)
            return i;
    return whole.first;
}

/* Adds knots by lot and takes as many away, those that matter little more likely. */
static void exchange_knots(Fitter *fitter, Random *random, size_t count) {
    Chain *chain = &fitter->chain;
    const double before = chain_sse(chain);
    for (size_t k = 0; k < count; k++) {
        const size_t index = draw_span(chain, random);
        if (chain->nodes[index].width < 1e-7 ||
            !fitter_allocated(fitter,
                              chain_split(chain, index, 1.6 * random_uniform(random) - 0.8)))
            return;
        if (k + 1 == count || random_uniform(random) < 0.5)
            relax(fitter, chain_around(chain, index, reach_of(chain)), 6, 0.01);
    }
    for (size_t k = 0; k < count && fitter->status == STATUS_OK; k++) {
        knots_score_removal(chain, chain_whole(chain));
        for (size_t i = 0; i < chain->count; i++)
            chain->nodes[i].score *= exp(2 * random_normal(random));
        const Node *node = knots_cheapest(chain);
        if (!node)
            return;
        const Window window = remove_and_relax(fitter, chain_index(chain, node));
        if (k + 1 == count && chain_sse(chain) < 1.5 * before)
            relax(fitter, window, 20, 1e-3);
    }
}

/* Descent cannot carry a knot past a feature that needs its neighbours; an exchange can. It stands
 * if it lowers the error. */
static void relocate(Fitter *fitter) {
    Chain *chain = &fitter->chain;
    Random random = random_seeded(fitter->problem->options->seed, 0);
    Snapshot best = {0};
    const size_t start = fitter->workspace.work, count = chain->count;
    const size_t patience = (chain->dim == 1 ? 150 : 3) * (chain_span_count(chain) - 1);
    for (size_t failures = 0; failures < patience && fitter_may_go_on(fitter); failures++) {
        const double before = chain_sse(chain),
                     spent = (double)(fitter->workspace.work - start) / RELOCATION_WORK;
        if (spent >= 1 || before < 1e-26 ||
            !fitter_allocated(fitter, snapshot_take(&best, chain, chain_whole(chain), true)))
            break;
        fitter->workspace.work++;
        exchange_knots(fitter, &random, 1 + (failures > count ? random_index(&random, 3) : 0));
        if (chain->count != count || !(chain_sse(chain) < before))
            snapshot_restore(&best, chain);
        if (chain_sse(chain) < 0.995 * before)
            failures = 0;
        fitter_report(fitter, "moving knots", 0.5 + 0.4 * spent);
    }
    snapshot_free(&best);
}

/* Frees the feet at `rough` size, grows a little past `size`, and comes back down to it. */
static void approach_size(Fitter *fitter, size_t size, size_t rough) {
    Chain *chain = &fitter->chain;
    const FitOptions *options = fitter->problem->options;
    /* Found corners may take up to all of a path's joins, or of a spline's knots. */
    const size_t degree = (size_t)options->degree[0], ends = fitter->trace->closed ? 0 : 1;
    if (!seed(fitter, fitter->trace->noise, size,
              options->kind == KIND_PATH ? size - ends : (size - 1) / degree - ends))
        return;
    if (chain_model_size(chain) > size && options->corner_rule == CORNERS_AUTO &&
        !seed(fitter, fitter->trace->noise, size, 0))
        return;
    grow_to(fitter, rough, true);
    free_the_feet(fitter);
    relax(fitter, chain_whole(chain), 15, 0.01);
    if (2 * chain->count < chain->samples.count)
        grow_to(fitter, size + 1 + size / 6, false);
    shrink_to(fitter, size);
    fit_finish_squares(fitter);
}

void fit_to_size(Fitter *fitter, size_t size) {
    approach_size(fitter, size, size);
    /* A small model's first feet can cut a loop short. Coming from a larger one avoids that. */
    const size_t larger =
        min_size(2 * size + 2, fitter->trace->points.count / (2 * fitter->chain.multiplicity + 1));
    if (size <= 50 && larger > size && fitter_may_go_on(fitter)) {
        Chain first = fitter->chain;
        fitter->chain = (Chain){0};
        approach_size(fitter, size, larger);
        const bool second_wins = fitter->status == STATUS_OK &&
                                 chain_model_size(&fitter->chain) <= chain_model_size(&first) &&
                                 chain_sse(&fitter->chain) < chain_sse(&first);
        chain_free(second_wins ? &first : &fitter->chain);
        if (!second_wins)
            fitter->chain = first;
    }
    if (fitter->status == STATUS_OK && fitter->chain.count < fitter->chain.samples.count)
        relocate(fitter);
    fit_finish_squares(fitter);
}

/* What the information criterion charges for a knot, and what noise alone would do. */
typedef struct {
    double variance, axes, charge;
} Tariff;

static double unknowns_a_knot(const Chain *chain) {
    return (double)(chain->multiplicity * max_size(2, (size_t)chain->dim));
}

/* Scores the spans whose error is more than noise: in its means, or as a whole. */
static void score_misfit(const Chain *chain, Tariff tariff, bool linear) {
    for (size_t i = 0; i < chain->count; i++) {
        Node *node = &chain->nodes[i];
        node->score = 0;
        if (node->width == 0)
            continue;
        const double freedom = tariff.axes * (double)node->count, sse = node->sse / tariff.variance;
        const double excess =
            linear ? sse - 30 * freedom : sse - 1.3 * freedom - 3 * sqrt(2 * freedom);
        const double signal =
            linear ? 0
                   : knots_signal(chain, i) / tariff.variance - tariff.axes * SIGNAL_STRETCHES / 2;
        node->score = max_double(0, max_double(excess, signal) - 0.5 * tariff.charge);
    }
}

static void grow_to_noise(Fitter *fitter, Tariff tariff, bool linear, size_t work_end) {
    Chain *chain = &fitter->chain;
    const size_t points = chain->samples.count;
    const size_t most =
        min_size(points < 12 ? points + 2 : 6 + points / 2, FIT_MAX_CURVE_CONTROL / 2);
    double best = INFINITY;
    for (int round = 0, idle = 0; round < MAX_ROUNDS && idle < 4 && chain->count < most &&
                                  fitter->workspace.work < work_end && fitter_may_go_on(fitter);
         round++) {
        score_misfit(chain, tariff, linear);
        if (!knots_split_scored(fitter, (most - chain->count) / chain->multiplicity, 1))
            return;
        if (linear)
            fitter_sweep(fitter, SWEEP_MIDDLES, 0);
        const Cost cost =
            linear ? fitter_solve_linear(fitter, chain_whole(chain), sqrt(tariff.variance))
                   : relax(fitter, chain_whole(chain), 8, 0.002);
        const double criterion =
            cost.sse / tariff.variance + tariff.charge * (double)chain_span_count(chain);
        idle = criterion < best ? 0 : idle + 1;
        best = min_double(best, criterion);
        fitter_report(fitter, "adding knots", 0.5 * round / (round + 8));
    }
}

static void shrink_to_noise(Fitter *fitter, Tariff tariff, size_t work_end) {
    Chain *chain = &fitter->chain;
    knots_score_removal(chain, chain_whole(chain));
    for (const Node *node; fitter->workspace.work < work_end && (node = knots_cheapest(chain)) &&
                           fitter_may_go_on(fitter);) {
        const size_t index = chain_index(chain, node);
        const double allowed = chain_sse(chain) + tariff.charge * tariff.variance;
        const Window window = remove_and_relax(fitter, index);
        if (chain_sse(chain) > allowed &&
            chain_sse(chain) < allowed + 3 * tariff.charge * tariff.variance)
            relax(fitter, window, 15, 0.1 * tariff.charge * tariff.variance / allowed);
        if (fitter->status != STATUS_OK)
            return;
        if (chain_sse(chain) <= allowed) {
            knots_score_removal(chain, window);
        } else {
            snapshot_restore(&fitter->before_trial, chain);
            chain->nodes[index].score = INFINITY;
        }
        fitter_report(fitter, "removing knots", 0.7);
    }
}

/* The variance that the residuals show, or zero where too few degrees of freedom are left. */
static double residual_variance(const Chain *chain, double axes) {
    const double values = axes * (double)chain->samples.count;
    const double unknowns =
        unknowns_a_knot(chain) * (double)chain_span_count(chain) + axes * chain->degree;
    return values > 1.5 * unknowns ? chain_sse(chain) / (values - unknowns) : 0;
}

/* On a trace whose points of weight 1 all have its noise. Rounded readings err alike for a whole
 * step, so a knot must gain more than following one step would. */
static double fit_to_even_noise(Fitter *fitter, double loudest, Quantum quantum) {
    Chain *chain = &fitter->chain;
    const size_t points = fitter->trace->points.count;
    if (!seed(fitter, loudest, 0,
              points < 12 ? points / 2 : min_size(points / 6, FIT_MAX_CURVE_CONTROL / 40)))
        return 0;
    const double least =
        max_double(least_noise(fitter) * least_noise(fitter), quantum.step * quantum.step / 12);
    const double penalty = fitter->problem->options->criterion == CRITERION_BIC
                               ? max_double(2, log((double)points))
                               : 2;
    Tariff tariff = {.variance = max_double(fitter->trace->noise * fitter->trace->noise, least),
                     .axes = chain->dim == 3 ? 2 : 1,
                     .charge = max_double(penalty * unknowns_a_knot(chain), quantum.dwell)};
    const size_t work_end = fitter->workspace.work + NOISE_WORK;
    grow_to_noise(fitter, tariff, true, work_end);
    free_the_feet(fitter);
    relax(fitter, chain_whole(chain), 10, 0.002);
    /* The first estimate knew no model: take the residuals' own until the two agree. */
    for (int round = 0; round < 4 && fitter->status == STATUS_OK; round++) {
        grow_to_noise(fitter, tariff, false, work_end);
        const double seen = residual_variance(chain, tariff.axes), before = tariff.variance;
        tariff.variance = seen > 0 ? max_double(seen, least) : before;
        if (tariff.variance > 0.7 * before)
            break;
    }
    shrink_to_noise(fitter, tariff, work_end + NOISE_WORK);
    fit_finish_squares(fitter);
    const double seen = fitter->status == STATUS_OK ? residual_variance(chain, tariff.axes) : 0;
    return seen > 0 ? sqrt(seen) : fitter->trace->noise;
}

/* Weights that make the noise look even, and that of a point of weight 1 the trace's. */
static double *level_weights(const Trace *trace, const NoiseProfile *profile) {
    const size_t count = trace->points.count;
    double *weights = malloc(count * sizeof *weights);
    for (size_t i = 0; weights && i < count; i++) {
        const double ratio =
            trace->noise / noise_profile_at(profile, ((double)i + 0.5) / (double)count);
        weights[i] = scan_weight(&trace->points, i) * ratio * ratio;
    }
    return weights;
}

double fit_to_noise(Fitter *fitter) {
    const Trace *trace = fitter->trace;
    const Quantum quantum = noise_quantum(&trace->points, trace->is_function);
    if (quantum.step > 0)
        return fit_to_even_noise(fitter, max_double(trace->noise, quantum.step / 3), quantum);
    const NoiseProfile profile = noise_profile(&trace->points, trace->is_function);
    if (!(trace->noise > 0) || (profile.count == 1 && profile.sigma[0] == trace->noise))
        return fit_to_even_noise(fitter, trace->noise, quantum);
    Trace levelled = *trace;
    double *weights = levelled.points.weights = level_weights(trace, &profile);
    if (!weights) {
        fitter_allocated(fitter, false);
        return 0;
    }
    Scan unweighted = trace->points;
    unweighted.weights = NULL;
    const NoiseProfile plain = noise_profile(&unweighted, trace->is_function);
    fitter->trace = &levelled;
    const double noise = fit_to_even_noise(fitter, noise_profile_peak(&plain), quantum);
    fitter->trace = trace;
    free(weights);
    return noise;
}
