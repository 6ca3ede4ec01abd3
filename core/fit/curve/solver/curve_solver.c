#include "fit/curve/solver/curve_solver.h"

#include "fit/curve/solver/evaluate.h"
#include "fit/curve/solver/excursions.h"
#include "fit/curve/solver/restraints.h"

/* A function's knots stay this far apart, as a share of the domain. */
static const double NARROWEST = 1e-9;

static void scatter_span(const Workspace *w, size_t index, size_t lane) {
    int unknowns[MAX_SPAN_UNKNOWNS];
    const int count = workspace_span_unknowns(w, index, unknowns);
    const Lanes *entry = w->block->matrix;
    for (int i = 0; i < count; entry += ++i) {
        const int row = unknowns[i];
        if (row == NO_UNKNOWN)
            continue;
        w->side[row] += w->block->side[i][lane];
        *band_at(&w->matrix, (size_t)row, (size_t)row) += entry[i][lane];
        for (int j = 0; j < i; j++) {
            const int column = unknowns[j];
            if (column == NO_UNKNOWN)
                continue;
            /* The copies of a multiple knot share one unknown. */
            const double value = row == column ? 2 * entry[j][lane] : entry[j][lane];
            *band_at(&w->matrix, (size_t)(row > column ? row : column),
                     (size_t)(row > column ? column : row)) += value;
        }
    }
}

void solver_assemble(Workspace *w) {
    memset(w->matrix.values, 0, w->matrix.size * (w->matrix.width + 1) * sizeof(double));
    memset(w->side, 0, w->matrix.size * sizeof(double));
    SpanBlock *block = w->block;
    block->loss = &w->loss;
    for (size_t first = 0; first < w->span_count; first += LANES) {
        block->spans = w->spans + first;
        block->count = min_size(LANES, w->span_count - first);
        for (size_t lane = 0; lane < block->count; lane++)
            span_moments(w->level, w->chain, &block->spans[lane], &w->loss, &block->moments,
                         (int)lane);
        for (size_t lane = 0; lane < block->count; lane++)
            if (w->errors[first + lane].strays)
                span_excursions(w->chain, &block->spans[lane], &w->loss, &block->moments,
                                (int)lane);
        span_block_equations(w->level, block);
        for (size_t lane = 0; lane < block->count; lane++)
            scatter_span(w, block->spans[lane].index, lane);
    }
    restraints_assemble(w);
}

static void damp(const Workspace *w, int unknown, int other, double amount) {
    if (unknown != NO_UNKNOWN && other != NO_UNKNOWN)
        *band_at(&w->factor, (size_t)unknown, (size_t)other) += amount;
}

/* Changing a span by its own length, or its width by its own size, costs `price`. */
static void add_damping(const Workspace *w, double price) {
    const Chain *chain = w->chain;
    for (size_t i = 0; i < w->span_count; i++) {
        const Node *node = &chain->nodes[w->spans[i].index];
        if (chain->dim == 1) {
            const int start = node->shape_unknown, end = node[1].shape_unknown;
            const double amount = price / (node->width * node->width);
            damp(w, start, start, amount);
            damp(w, end, end, amount);
            damp(w, end, start, -amount);
            continue;
        }
        damp(w, node->shape_unknown, node->shape_unknown, 0.3 * price);
        const double amount = price / (w->lengths[i] * w->lengths[i] + 100 * node->worst);
        for (int j = 0; j <= chain->degree; j++) {
            const int first = chain_node(chain, w->spans[i].index, j)->point_unknown;
            const double share = j == 0 || j == chain->degree ? 0.05 : 0.5;
            for (int a = 0; first != NO_UNKNOWN && a < chain->dim; a++)
                damp(w, first + a, first + a, share * amount);
        }
    }
    for (size_t k = 0; k < w->factor.size; k++) {
        double *diagonal = band_at(&w->factor, k, k);
        *diagonal = *diagonal * (1 + 1e-13) + 1e-12;
    }
}

/* Gives the drop of the loss that the linear model predicts, or NAN. */
static double find_step(Workspace *w, double price) {
    memcpy(w->factor.values, w->matrix.values,
           w->matrix.size * (w->matrix.width + 1) * sizeof(double));
    memcpy(w->step, w->side, w->matrix.size * sizeof(double));
    add_damping(w, price);
    if (!band_factor(&w->factor))
        return NAN;
    band_solve(&w->factor, w->step, 1);
    double drop = 0;
    for (size_t k = 0; k < w->matrix.size; k++)
        drop += w->step[k] * w->side[k];
    return drop;
}

static double shape_step(const Workspace *w, const Node *node) {
    return node->shape_unknown == NO_UNKNOWN ? 0 : w->step[node->shape_unknown];
}

/* The share of the step that leaves every span of a function a fifth of its width. */
static double allowed_share(const Workspace *w) {
    double share = 1;
    for (size_t i = 0; w->chain->dim == 1 && i < w->span_count; i++) {
        const Node *node = &w->chain->nodes[w->spans[i].index];
        const double shrink = shape_step(w, node) - shape_step(w, node + 1);
        const double room = max_double(0, 0.8 * (node->width - NARROWEST));
        if (shrink * share > room)
            share = room / shrink;
    }
    return share;
}

void solver_apply_step(Workspace *w) {
    Chain *chain = w->chain;
    const double share = allowed_share(w);
    for (size_t offset = 0; offset < workspace_node_count(w); offset++) {
        Node *node = workspace_node(w, offset);
        if (node->point_unknown != NO_UNKNOWN)
            node->point = vec3_add_scaled(node->point, share,
                                          vec3_load(w->step + node->point_unknown, chain->dim));
        if (node->shape_unknown == NO_UNKNOWN)
            continue;
        const double step = share * shape_step(w, node), half = clamp(step, -1.2, 1.2) / 2;
        if (chain->dim == 1)
            node->start += step;
        else
            node->width *= (1 + half) / (1 - half); /* exp(step), to second order */
    }
    for (size_t i = 0; chain->dim == 1 && !w->loss.linear && i < w->span_count; i++) {
        Node *node = &chain->nodes[w->spans[i].index];
        node->width = node[1].start - node->start;
    }
    restraints_align_tangents(chain);
}

static bool try_step(Workspace *w, double damping, const Cost *from, Cost *to, double *drop) {
    *drop = find_step(w, damping * from->total / (double)w->span_count);
    if (!isfinite(*drop))
        return false;
    solver_apply_step(w);
    *to = evaluate_window(w, false);
    return isfinite(to->total);
}

static bool is_hopeless(const Cost *before, const Cost *after, Goal goal, int steps_left) {
    const double rate = min_double(1, after->lower_bound / before->lower_bound);
    return goal.hopeless > 0 &&
           after->lower_bound * pow(rate, min_double(steps_left, 6)) > goal.hopeless;
}

static bool descend(Workspace *w, Goal goal, Cost *cost) {
    double damping = w->loss.linear ? 1e-9 : w->loss.sharpness ? 10 : 3;
    bool assembled = false;
    for (int step = 0; step < goal.steps && cost->worst > goal.enough; step++) {
        if (!assembled) {
            solver_assemble(w);
            if (!snapshot_take(&w->before_step, w->chain, w->window, false))
                return false;
        }
        assembled = true;
        Cost trial;
        double predicted, unused;
        bool measured = try_step(w, damping, cost, &trial, &predicted);
        /* A long step along a curved valley ends on its wall. A second, short one comes down again.
         */
        const bool corrected = measured && !w->loss.linear && trial.total >= cost->total &&
                               trial.worst < 100 * cost->worst &&
                               (w->loss.sharpness == 0 || trial.total < 3 * cost->total);
        if (corrected) {
            solver_assemble(w);
            assembled = false;
            measured = try_step(w, 30 * damping, cost, &trial, &unused);
        }
        /* Along a straight line, a step can take a cusp past the energy's nodes. */
        const bool reversed = measured && !w->loss.linear && trial.reversals > cost->reversals;
        if (!measured || reversed || !(trial.total < cost->total)) {
            snapshot_restore(&w->before_step, w->chain);
            if (!assembled)
                *cost = evaluate_window(w, false);
            if (predicted < goal.gain * cost->total)
                break;
            damping = w->loss.linear ? max_double(1, 100 * damping) : damping * 8;
            continue;
        }
        const Cost before = *cost;
        const double drop = before.total - trial.total;
        *cost = trial;
        assembled = false;
        if (w->loss.linear || max_double(drop, predicted) < goal.gain * before.total ||
            (step > 0 && is_hopeless(&before, cost, goal, goal.steps - step)))
            break;
        damping *= corrected ? 1 : drop > 0.7 * predicted ? 0.25 : drop > 0.3 * predicted ? 1 : 2;
    }
    return true;
}

bool solve_window(Workspace *w, Chain *chain, Window window, Loss loss, Goal goal, Cost *cost) {
    bool solved = workspace_open(w, chain, window, loss);
    if (solved) {
        restraints_align_tangents(chain);
        *cost = evaluate_window(w, true);
        solved = w->matrix.size == 0 || descend(w, goal, cost);
    }
    workspace_close(w);
    return solved;
}
