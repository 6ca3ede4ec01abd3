#include "fit/curve/size/knot_moves.h"

#include "base/order.h"

#include <stdlib.h>

/* Shorter spans would give knots that CAD systems cannot tell apart. */
static const double SHORTEST_SPAN = 1e-8;

static Vec3 sample_offset(const Chain *chain, const Vec3 *powers, size_t sample) {
    Vec3 velocity;
    const Vec3 offset =
        vec3_sub(samples_point(&chain->samples, sample),
                 polynomial_at(powers, chain->degree, chain->samples.foot[sample], &velocity));
    return chain->dim == 1 ? (Vec3){offset.x, 0, 0} : offset;
}

/* Splits a span near its largest errors. False if it is too short, or without memory. */
static bool split_span(Fitter *fitter, size_t index) {
    Chain *chain = &fitter->chain;
    const Node *node = &chain->nodes[index];
    if (node->width < SHORTEST_SPAN)
        return false;
    Vec3 powers[SPLINE_MAX_ORDER];
    chain_span_polynomial(chain, index, powers);
    double moment = 0, total = 1e-300;
    for (size_t k = 0; k < node->count; k++) {
        const size_t sample = samples_wrap(&chain->samples, node->first + k);
        const Vec3 offset = sample_offset(chain, powers, sample);
        const double error = vec3_dot(offset, offset) * chain->samples.firmness[sample];
        moment += error * chain->samples.foot[sample];
        total += error;
    }
    return fitter_allocated(fitter, chain_split(chain, index, clamp(moment / total, -0.5, 0.5)));
}

bool knots_halve(Fitter *fitter, size_t index) {
    return fitter->chain.nodes[index].width >= SHORTEST_SPAN &&
           fitter_allocated(fitter, chain_split(&fitter->chain, index, 0));
}

static bool is_local_peak(const Chain *chain, size_t index, size_t apart) {
    const double score = chain->nodes[index].score;
    for (int direction = -1; direction <= 1; direction += 2) {
        const Node *other = &chain->nodes[index];
        for (size_t k = 0;
             k < apart && (other = chain_neighbour(chain, chain_index(chain, other), direction));
             k++)
            if (other->score > score ||
                (other->score == score && chain_index(chain, other) < index))
                return false;
    }
    return true;
}

/* A span with hardly any samples has no detail to resolve: it is off because a stiffer neighbour
 * holds it, so the knot goes there. */
static size_t blamed_span(const Chain *chain, size_t index) {
    const Node *own = &chain->nodes[index], *blamed = own;
    for (int direction = -1; own->count <= 2 && direction <= 1; direction += 2) {
        const Node *other = own;
        for (int k = 0; k < chain->degree &&
                        (other = chain_neighbour(chain, chain_index(chain, other), direction));
             k++) {
            const bool stiff = other->count > own->count && other->worst > 0.1 * own->worst;
            if (stiff && other->sse * other->width > blamed->sse * blamed->width)
                blamed = other;
        }
    }
    return chain_index(chain, blamed);
}

size_t knots_split_scored(Fitter *fitter, size_t most, size_t apart) {
    const Chain *chain = &fitter->chain;
    Ranked *peaks = malloc(chain->count * sizeof *peaks);
    if (!peaks) {
        fitter_allocated(fitter, false);
        return 0;
    }
    size_t count = 0, split = 0;
    for (size_t i = 0; i < chain->count; i++)
        if (chain->nodes[i].width < SHORTEST_SPAN)
            chain->nodes[i].score = 0;
    for (size_t i = 0; i < chain->count; i++)
        if (chain->nodes[i].score > 0 && is_local_peak(chain, i, apart))
            peaks[count++] = (Ranked){-chain->nodes[i].score, blamed_span(chain, i)};
    sort_ranked(peaks, count);
    count = min_size(count, most);
    for (size_t i = 0; i < count; i++) /* from the back, so that the other indices hold */
        peaks[i].key = -(double)peaks[i].index;
    sort_ranked(peaks, count);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || peaks[i].index != peaks[i - 1].index)
            split += split_span(fitter, peaks[i].index);
    free(peaks);
    return split;
}

double knots_signal(const Chain *chain, size_t index) {
    const Node *node = &chain->nodes[index];
    Vec3 powers[SPLINE_MAX_ORDER], sums[SIGNAL_STRETCHES] = {0};
    double weights[SIGNAL_STRETCHES] = {0}, signal = 0;
    chain_span_polynomial(chain, index, powers);
    for (size_t k = 0; k < node->count; k++) {
        const size_t sample = samples_wrap(&chain->samples, node->first + k),
                     stretch = k * SIGNAL_STRETCHES / node->count;
        const double weight = chain->samples.weight[sample];
        sums[stretch] =
            vec3_add_scaled(sums[stretch], weight, sample_offset(chain, powers, sample));
        weights[stretch] += weight;
    }
    for (size_t k = 0; k < SIGNAL_STRETCHES; k++)
        signal += vec3_dot(sums[k], sums[k]) / (weights[k] + 1e-300);
    return signal;
}

/* Each side's polynomial, continued a little into the other side, misses it by the jumps of the
 * derivatives at the knot. Only the part across the curve counts in full. */
static double removal_distance(const Chain *chain, const Node *left, const Node *right,
                               const Vec3 *left_powers, const Vec3 *right_powers) {
    const double reach = left->width * right->width / (left->width + right->width) +
                         0.1 * (left->width + right->width);
    Vec3 velocity, unused;
    const Vec3 own =
        polynomial_at(right_powers, chain->degree, -1 + 2 * reach / right->width, &unused);
    const Vec3 miss = vec3_sub(
        polynomial_at(left_powers, chain->degree, 1 + 2 * reach / left->width, &unused), own);
    polynomial_at(right_powers, chain->degree, -1, &velocity);
    const double across =
        chain->dim == 1 ? fabs(miss.x) : vec3_norm(vec3_cross(miss, vec3_unit(velocity)));
    return 0.1 * (across + 0.05 * vec3_norm(miss));
}

void knots_score_removal(const Chain *chain, Window window) {
    Vec3 powers[2][SPLINE_MAX_ORDER];
    const Node *left = chain_neighbour(chain, window.first, -1);
    if (left)
        chain_span_polynomial(chain, chain_index(chain, left), powers[0]);
    for (size_t i = 0; window.whole && i < chain->count; i++)
        chain->nodes[i].score = INFINITY;
    for (size_t offset = 0, turn = 0; offset < window.count; offset++) {
        Node *node = chain_node(chain, window.first, (ptrdiff_t)offset);
        const size_t index = chain_index(chain, node);
        node->score = INFINITY;
        if (node->width == 0)
            continue;
        chain_span_polynomial(chain, index, powers[turn ^= 1]);
        if (left && chain_can_merge(chain, index))
            node->score =
                removal_distance(chain, left, node, powers[turn ^ 1], powers[turn]) +
                5 * sqrt((left->sse + node->sse) / (double)(left->count + node->count + 1));
        left = node;
    }
}

Node *knots_cheapest(const Chain *chain) {
    Node *cheapest = NULL;
    for (size_t i = 0; i < chain->count; i++) {
        Node *node = &chain->nodes[i];
        if (node->score < (cheapest ? cheapest->score : INFINITY) && chain_can_merge(chain, i))
            cheapest = node;
    }
    return cheapest;
}

Window knots_remove(Fitter *fitter, size_t index, size_t reach, double unit) {
    Chain *chain = &fitter->chain;
    Window kept = chain_around(chain, index, reach + 1);
    if (kept.count + 2 * (size_t)chain->degree >= chain->count) /* the window may become whole */
        kept = chain_whole(chain);
    if (!fitter_allocated(fitter, snapshot_take(&fitter->before_trial, chain, kept, true)))
        return kept;
    const size_t merged = chain_merge(chain, index);
    fitter_solve_linear(fitter, chain_around(chain, merged, min_size(reach, (size_t)chain->degree)),
                        unit);
    return chain_around(chain, merged, reach);
}
