#include "fit/curve/solver/evaluate.h"

#include "fit/curve/solver/excursions.h"
#include "fit/curve/solver/restraints.h"

enum { MAX_HANDOVER_ROUNDS = 6 };

/* Returns the sum of the spans' energies. */
static double update_polynomials(const Workspace *w) {
    const int degree = w->chain->degree, dim = w->chain->dim;
    SpanBlock *block = w->block;
    block->chain = w->chain;
    double energy = 0;
    for (size_t first = 0; first < w->span_count; first += LANES) {
        block->spans = w->spans + first;
        block->count = min_size(LANES, w->span_count - first);
        span_block_shape(w->level, block);
        for (size_t lane = 0; lane < block->count; lane++) {
            Vec3 *powers = w->powers + (first + lane) * (size_t)(degree + 1);
            for (int k = 0; k <= degree; k++)
                powers[k] =
                    (Vec3){block->powers[0][k][lane], dim > 1 ? block->powers[1][k][lane] : 0,
                           dim > 2 ? block->powers[2][k][lane] : 0};
            energy += block->energy[lane];
            w->chain->nodes[block->spans[lane].index].reverses = block->reverses[lane] != 0;
        }
    }
    return energy;
}

/* Whether the sample at the `side` (1 or -1) of span `from` belongs to `to`; if so, sets its foot.
 */
static bool crosses(const Workspace *w, const Span *from, const Span *to, double side,
                    size_t sample) {
    const Chain *chain = w->chain;
    const Node *own = &chain->nodes[from->index], *other = &chain->nodes[to->index];
    double *foot = &chain->samples.foot[sample];
    if (chain->dim == 1) {
        const double x = chain->samples.coordinate[1][sample];
        return side > 0 ? x >= other->start : x < own->start;
    }
    if (side * (side > 0 ? from->high : from->low) > 1) {
        if (!(side * *foot > 1))
            return false;
        *foot = clamp((*foot - side) * own->width / other->width - side, -1, 1);
        return true;
    }
    /* At a corner each side has a nearest point of its own. Where the sides retrace each other both
     * are as near, and the sample stays. */
    const Vec3 point = samples_point(&chain->samples, sample);
    Vec3 velocity;
    const Vec3 here = vec3_sub(point, polynomial_at(from->powers, chain->degree, *foot, &velocity));
    double other_foot = -side;
    const Vec3 there = polynomial_foot(to->powers, chain->degree, point, -1, 1, &other_foot);
    if (!(vec3_dot(there, there) <
          0.99 * vec3_dot(here, here) - 1e-3 * w->loss.unit * w->loss.unit))
        return false;
    *foot = other_foot;
    return true;
}

/* Moves the border between two neighbouring spans' samples. True if it moved. */
static bool hand_over(const Workspace *w, const Span *left_span, const Span *right_span) {
    const Chain *chain = w->chain;
    const SampleSet *samples = &chain->samples;
    Node *left = &chain->nodes[left_span->index], *right = &chain->nodes[right_span->index];
    const size_t before = left->count;
    while (left->count > 0 && crosses(w, left_span, right_span, 1,
                                      samples_wrap(samples, left->first + left->count - 1))) {
        right->first = samples_wrap(samples, left->first + --left->count);
        right->count++;
    }
    if (left->count != before)
        return true;
    while (right->count > 0 && crosses(w, right_span, left_span, -1, right->first)) {
        right->first = samples_wrap(samples, right->first + 1);
        right->count--;
        left->count++;
    }
    return left->count != before;
}

static bool hand_over_all(const Workspace *w) {
    const bool ring = w->chain->closed && w->window.whole && w->span_count > 1;
    bool moved = false;
    for (size_t i = 0; i + !ring < w->span_count; i++) {
        const size_t next = i + 1 < w->span_count ? i + 1 : 0;
        if (hand_over(w, &w->spans[i], &w->spans[next]))
            moved = w->stale[i] = w->stale[next] = true;
    }
    return moved;
}

static void measure_stale(Workspace *w) {
    for (size_t i = 0; i < w->span_count; i++) {
        if (!w->stale[i])
            continue;
        w->errors[i] = span_measure(w->level, w->chain, &w->spans[i], &w->loss);
        w->stale[i] = false;
    }
}

static void measure_spans(Workspace *w) {
    for (size_t i = 0; i < w->span_count; i++)
        w->stale[i] = true;
    for (size_t round = 0; w->chain->dim == 1 && round < w->span_count; round++)
        if (!hand_over_all(w))
            break;
    measure_stale(w);
    for (int round = 0;
         w->chain->dim > 1 && !w->loss.linear && round < MAX_HANDOVER_ROUNDS && hand_over_all(w);
         round++)
        measure_stale(w);
}

/* Along the chords from the start to the middle to the end; for a function, the width. */
static double rough_length(const Chain *chain, const Span *span) {
    if (chain->dim == 1)
        return chain->nodes[span->index].width;
    Vec3 velocity;
    const Vec3 start = polynomial_at(span->powers, chain->degree, -1, &velocity),
               end = polynomial_at(span->powers, chain->degree, 1, &velocity);
    return vec3_distance(start, span->powers[0]) + vec3_distance(span->powers[0], end) + 1e-12;
}

Cost evaluate_window(Workspace *w, bool first_call) {
    const Loss *loss = &w->loss;
    const double energy = update_polynomials(w), unit2 = loss->unit * loss->unit;
    measure_spans(w);
    Cost cost = {0};
    double heavy = 0, dual = 0;
    size_t count = 0;
    for (size_t i = 0; i < w->span_count; i++) {
        Node *node = &w->chain->nodes[w->spans[i].index];
        if (first_call)
            w->lengths[i] = rough_length(w->chain, &w->spans[i]);
        node->sse = w->errors[i].sse;
        node->worst =
            max_double(w->errors[i].worst, restraints_anchor_error(w->chain, w->spans[i].index));
        if (!loss->linear) {
            const ExcursionError stray = span_excursions(w->chain, &w->spans[i], loss, NULL, 0);
            w->errors[i].strays = stray.cost > 0;
            node->worst = max_double(node->worst, stray.worst);
            cost.total += stray.cost;
        }
        cost.sse += node->sse;
        cost.reversals += node->reverses;
        cost.worst = max_double(cost.worst, node->worst);
        heavy += w->errors[i].heavy;
        dual += w->errors[i].dual;
        count += node->count;
    }
    w->work += w->span_count + count / 64;
    cost.total +=
        loss->squares * cost.sse / unit2 + heavy + loss->fairness * energy + restraints_cost(w);
    /* Lawson's bound: at a weighted least-squares minimum, the weighted mean of z. */
    cost.lower_bound = dual > 0 ? unit2 * heavy / dual : cost.sse / (double)max_size(count, 1);
    return cost;
}
