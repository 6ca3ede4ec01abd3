#include "fit/curve/solver/chain.h"

#include <stdlib.h>
#include <string.h>

size_t chain_gap(const Chain *chain, size_t index, int direction) {
    for (ptrdiff_t gap = 1; gap <= chain->degree; gap++) {
        const Node *node = chain_node(chain, index, direction * gap);
        if (node && node->width > 0)
            return (size_t)gap;
    }
    return 0;
}

Node *chain_neighbour(const Chain *chain, size_t index, int direction) {
    const size_t gap = chain_gap(chain, index, direction);
    return gap ? chain_node(chain, index, direction * (ptrdiff_t)gap) : NULL;
}

bool chain_is_sharp(const Chain *chain, size_t index, int direction) {
    const size_t gap = chain_gap(chain, index, direction);
    return gap == 0 || gap == (size_t)chain->degree;
}

size_t chain_span_count(const Chain *chain) {
    size_t count = 0;
    for (size_t i = 0; i < chain->count; i++)
        count += chain->nodes[i].width > 0;
    return count;
}

double chain_worst(const Chain *chain) {
    double worst = 0;
    for (size_t i = 0; i < chain->count; i++)
        worst = max_double(worst, chain->nodes[i].worst);
    return worst;
}

size_t chain_reversals(const Chain *chain) {
    size_t count = 0;
    for (size_t i = 0; i < chain->count; i++)
        count += chain->nodes[i].width > 0 && chain->nodes[i].reverses;
    return count;
}

double chain_sse(const Chain *chain) {
    double sse = 0;
    for (size_t i = 0; i < chain->count; i++)
        sse += chain->nodes[i].sse;
    return sse;
}

Window chain_whole(const Chain *chain) {
    size_t first = 0, last = chain->count - 1;
    while (chain->nodes[first].width == 0)
        first++;
    while (chain->nodes[last].width == 0)
        last--;
    return (Window){first, last - first + 1, true};
}

Window chain_around(const Chain *chain, size_t index, size_t reach) {
    size_t ends[2] = {index, index}, count = 1;
    for (size_t step = 0; step < 2 * reach; step++) {
        const int direction = step % 2 ? 1 : -1;
        const size_t gap = chain_gap(chain, ends[step % 2], direction);
        ends[step % 2] =
            chain_index(chain, chain_node(chain, ends[step % 2], direction * (ptrdiff_t)gap));
        count += gap;
    }
    if (count + (size_t)chain->degree >= chain->count)
        return chain_whole(chain);
    return (Window){ends[0], count, false};
}

/* The 2 * degree knots that a span depends on, scaled so that it runs from -1 to 1. */
static void span_knots(const Chain *chain, size_t index, double *knots) {
    const int p = chain->degree;
    const double scale = 2 / chain->nodes[index].width;
    knots[p - 1] = -1;
    knots[p] = 1;
    for (int k = 1; k < p; k++) {
        const Node *before = chain_node(chain, index, -k), *after = chain_node(chain, index, k);
        knots[p - 1 - k] = knots[p - k] - (before ? before->width * scale : 0);
        knots[p + k] = knots[p + k - 1] + (after ? after->width * scale : 0);
    }
}

void chain_span_polynomial(const Chain *chain, size_t index, Vec3 *powers) {
    const int p = chain->degree;
    double knots[2 * SPLINE_MAX_ORDER] = {0}, basis[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER];
    span_knots(chain, index, knots + 1);
    basis_derivatives(knots, p, (size_t)p, 0, p, basis);
    Vec3 points[SPLINE_MAX_ORDER];
    for (int j = 0; j <= p; j++)
        points[j] = chain_node(chain, index, j)->point;
    double factorial = 1;
    for (int k = 0; k <= p; k++) {
        Vec3 sum = {0};
        for (int j = 0; j <= p; j++)
            sum = vec3_add_scaled(sum, basis[k][j], points[j]);
        powers[k] = vec3_scale(sum, 1 / factorial);
        factorial *= k + 1;
    }
}

double chain_span_length(const Chain *chain, size_t index) {
    enum { STEPS = 16 };
    Vec3 powers[SPLINE_MAX_ORDER], velocity;
    chain_span_polynomial(chain, index, powers);
    double sum = 0;
    for (int step = 0; step <= STEPS; step++) { /* Simpson's rule */
        polynomial_at(powers, chain->degree, 2.0 * step / STEPS - 1, &velocity);
        sum += vec3_norm(velocity) * (step % STEPS == 0 ? 1 : step % 2 ? 4 : 2);
    }
    return 2 * sum / (3 * STEPS);
}

bool chain_reserve(Chain *chain, size_t count) {
    if (count <= chain->capacity)
        return true;
    const size_t capacity = count + count / 2 + 16;
    Node *nodes = realloc(chain->nodes, capacity * sizeof *nodes);
    if (!nodes)
        return false;
    chain->nodes = nodes;
    chain->capacity = capacity;
    return true;
}

/* Gives the samples from `foot` on to the right part, and rescales every foot to its new span. */
static void share_samples(SampleSet *samples, Node *left, Node *right, double foot) {
    size_t kept = 0;
    while (foot > -1 && kept < left->count &&
           samples->foot[samples_wrap(samples, left->first + kept)] < foot)
        kept++;
    for (size_t i = 0; foot > -1 && i < left->count; i++) {
        double *own = &samples->foot[samples_wrap(samples, left->first + i)];
        *own = i < kept ? 2 * (*own + 1) / (foot + 1) - 1 : 2 * (*own - foot) / (1 - foot) - 1;
    }
    right->first = samples_wrap(samples, left->first + kept);
    right->count = left->count - kept;
    left->count = kept;
}

/* Boehm's knot insertion. */
static void insert_knot(Chain *chain, size_t index, double foot) {
    const int p = chain->degree;
    double knots[2 * SPLINE_MAX_DEGREE];
    span_knots(chain, index, knots);
    Vec3 points[SPLINE_MAX_ORDER];
    for (int j = 1; j <= p; j++) {
        const Vec3 a = chain_node(chain, index, j - 1)->point,
                   b = chain_node(chain, index, j)->point;
        points[j] = vec3_add_scaled(a, (foot - knots[j - 1]) / (knots[j + p - 1] - knots[j - 1]),
                                    vec3_sub(b, a));
    }
    Node *left = &chain->nodes[index], *right = left + 1;
    memmove(right + 1, right, (chain->count++ - index - 1) * sizeof *right);
    const double share = (foot + 1) / 2;
    *right = (Node){.width = left->width * (1 - share),
                    .start = left->start + left->width * share,
                    .sse = left->sse * (1 - share),
                    .worst = left->worst,
                    .point_unknown = NO_UNKNOWN,
                    .shape_unknown = NO_UNKNOWN};
    left->width *= share;
    left->sse *= share;
    left->worst = share > 0 ? left->worst : 0;
    share_samples(&chain->samples, left, right, foot);
    for (int j = 1; j <= p; j++)
        chain_node(chain, index, j)->point = points[j];
}

bool chain_split(Chain *chain, size_t index, double foot) {
    if (!chain_reserve(chain, chain->count + chain->multiplicity))
        return false;
    for (size_t k = 0; k < chain->multiplicity; k++)
        insert_knot(chain, index + k, k == 0 ? foot : -1);
    return true;
}

bool chain_can_merge(const Chain *chain, size_t index) {
    const Node *node = &chain->nodes[index];
    const size_t gap = node->width > 0 && !node->corner ? chain_gap(chain, index, -1) : 0;
    const size_t fewest = chain->degree == 1 && chain->closed ? 3 : (size_t)chain->degree + 1;
    return gap > 0 && chain->count >= fewest + gap &&
           !(chain->closed && chain_span_count(chain) <= 2);
}

static void pool_samples(SampleSet *samples, Node *left, const Node *right) {
    const double share = left->width / (left->width + right->width);
    for (size_t i = 0; i < left->count + right->count; i++) {
        double *foot = &samples->foot[samples_wrap(samples, left->first + i)];
        *foot = i < left->count ? (*foot + 1) * share - 1 : 1 - (1 - *foot) * (1 - share);
    }
    left->count += right->count;
    left->width += right->width;
    left->sse += right->sse;
    left->worst = max_double(left->worst, right->worst);
}

size_t chain_merge(Chain *chain, size_t index) {
    const int p = chain->degree;
    const size_t gap = chain_gap(chain, index, -1);
    size_t left = chain_index(chain, chain_neighbour(chain, index, -1));
    pool_samples(&chain->samples, &chain->nodes[left], &chain->nodes[index]);
    Vec3 points[SPLINE_MAX_ORDER];
    for (int j = 1; j < p; j++) { /* evenly along the old polygon */
        const double at = j * (double)((size_t)p + gap) / p;
        const Vec3 a = chain_node(chain, left, (ptrdiff_t)at)->point,
                   b = chain_node(chain, left, (ptrdiff_t)at + 1)->point;
        points[j] = vec3_add_scaled(a, at - floor(at), vec3_sub(b, a));
    }
    for (size_t k = 0; k < gap; k++) {
        const size_t removed = chain_index(chain, chain_node(chain, left, 1));
        memmove(&chain->nodes[removed], &chain->nodes[removed + 1],
                (--chain->count - removed) * sizeof(Node));
        left -= removed < left;
    }
    for (int j = 1; j < p; j++)
        chain_node(chain, left, j)->point = points[j];
    return left;
}

void chain_free(Chain *chain) {
    free(chain->nodes);
    samples_release(&chain->samples);
    *chain = (Chain){0};
}
