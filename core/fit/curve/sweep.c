#include "fit/curve/sweep.h"

#include "fit/curve/seed.h"
#include "fit/curve/span_samples.h"

/* Follows the chain forwards, from one point's foot to the next. */
typedef struct {
    const Chain *chain;
    size_t node, last_node; /* it never passes the span of the next sample */
    double foot, low, high;
    Vec3 powers[SPLINE_MAX_ORDER];
} Cursor;

typedef struct {
    size_t index, node;
    double foot, score;
} Pick;

static void enter(Cursor *cursor, size_t node, double foot) {
    cursor->foot = foot;
    if (node == cursor->node)
        return;
    cursor->node = node;
    cursor->low = chain_is_sharp(cursor->chain, node, -1) ? -1 : -FOOT_OVERHANG;
    cursor->high = chain_is_sharp(cursor->chain, node, 1) ? 1 : FOOT_OVERHANG;
    chain_span_polynomial(cursor->chain, node, cursor->powers);
}

static void enter_next(Cursor *cursor) {
    enter(cursor, chain_index(cursor->chain, chain_neighbour(cursor->chain, cursor->node, 1)), -1);
}

static Vec3 follow_function(Cursor *cursor, Vec3 point) {
    const Node *nodes = cursor->chain->nodes;
    while (cursor->node != cursor->last_node && point.y >= nodes[cursor->node + 1].start)
        enter_next(cursor);
    cursor->foot = 2 * (point.y - nodes[cursor->node].start) / nodes[cursor->node].width - 1;
    Vec3 velocity;
    return (Vec3){
        point.x - polynomial_at(cursor->powers, cursor->chain->degree, cursor->foot, &velocity).x,
        0, 0};
}

/* Returns point minus foot point. */
static Vec3 follow(Cursor *cursor, Vec3 point) {
    if (cursor->chain->dim == 1)
        return follow_function(cursor, point);
    for (;; enter_next(cursor)) {
        const bool last = cursor->node == cursor->last_node;
        const Vec3 offset = polynomial_foot(cursor->powers, cursor->chain->degree, point,
                                            cursor->low, last ? cursor->high : 1, &cursor->foot);
        if (last || (cursor->foot < 1 && cursor->high > 1))
            return offset;
        if (cursor->foot < 1) { /* inside a corner, the other side may be nearer */
            Cursor beyond = *cursor;
            enter_next(&beyond);
            const Vec3 other =
                polynomial_foot(beyond.powers, cursor->chain->degree, point, -1, 1, &beyond.foot);
            if (vec3_dot(other, other) >= 0.25 * vec3_dot(offset, offset))
                return offset;
        }
    }
}

static void consider(Pick *pick, const Cursor *cursor, size_t index, double score) {
    if (score > pick->score)
        *pick = (Pick){index, cursor->node, cursor->foot, score};
}

typedef struct {
    const Trace *trace;
    SweepKind kind;
    double limit;
    Additions *additions;
    double worst;
} Sweep;

/* A gap: the points from `first` to before `end`, which follow the sample `after`. */
typedef struct {
    size_t after, first, end;
} Gap;

static void push_picks(const Sweep *sweep, Gap gap, const Pick *picks, size_t count) {
    for (size_t from = gap.first;;) { /* by rising index, each once */
        const Pick *next = NULL;
        for (size_t k = 0; k < count; k++)
            if (picks[k].index >= from && picks[k].index < gap.end &&
                (!next || picks[k].index < next->index))
                next = &picks[k];
        if (!next)
            return;
        additions_push(
            sweep->additions,
            (Addition){gap.after, next->node, trace_sample(sweep->trace, next->index, next->foot)});
        from = next->index + 1;
    }
}

static void pick_extremes(Sweep *sweep, Cursor *cursor, Gap gap) {
    const bool envelope = sweep->kind == SWEEP_ENVELOPE;
    Vec3 velocity, sides[3] = {{1, 0, 0}, {-1, 0, 0}};
    polynomial_at(cursor->powers, cursor->chain->degree, cursor->foot, &velocity);
    const size_t count = !envelope ? 1 : cursor->chain->dim == 3 ? 3 : 2;
    if (envelope && cursor->chain->dim == 2) {
        sides[0] = (Vec3){-velocity.y, velocity.x, 0};
        sides[1] = vec3_scale(sides[0], -1);
    } else if (envelope && cursor->chain->dim == 3) { /* a third of a turn apart */
        const Vec3 across =
            vec3_cross(vec3_unit(velocity), sides[0] = vec3_perpendicular(velocity));
        sides[1] = vec3_add_scaled(vec3_scale(sides[0], -0.5), 0.866, across);
        sides[2] = vec3_add_scaled(vec3_scale(sides[0], -0.5), -0.866, across);
    }
    Pick picks[3];
    for (size_t k = 0; k < 3; k++)
        picks[k] = (Pick){.index = gap.end,
                          .score = envelope ? -INFINITY : 0.9 * sweep->limit * sweep->limit};
    for (size_t i = gap.first; i < gap.end; i++) {
        const Vec3 offset = follow(cursor, trace_point(sweep->trace, i));
        sweep->worst = max_double(sweep->worst, vec3_dot(offset, offset));
        for (size_t k = 0; k < count; k++)
            consider(&picks[k], cursor, i, vec3_dot(offset, envelope ? sides[k] : offset));
    }
    if (sweep->kind != SWEEP_CHECK)
        push_picks(sweep, gap, picks, count);
}

/* The mean offset, laid on the curve at the middle point: a plain mean would cut the bends. */
static void pick_mean(Sweep *sweep, Cursor *cursor, Gap gap) {
    const size_t middle = (gap.first + gap.end - 1) / 2;
    Addition addition = {.after = gap.after};
    Vec3 sum = {0};
    double weight = 0;
    for (size_t i = gap.first; i < gap.end; i++) {
        const Vec3 point = trace_point(sweep->trace, i), offset = follow(cursor, point);
        const double own = scan_weight(&sweep->trace->points, i);
        sweep->worst = max_double(sweep->worst, vec3_dot(offset, offset));
        sum = vec3_add_scaled(sum, own, offset);
        weight += own;
        if (i == middle) {
            addition.node = cursor->node;
            addition.sample = (Sample){vec3_sub(point, offset), i, 0, cursor->foot};
        }
    }
    addition.sample.point = vec3_add_scaled(addition.sample.point, 1 / (weight + 1e-300), sum);
    addition.sample.weight = weight;
    additions_push(sweep->additions, addition);
}

static void pick_middle(const Sweep *sweep, const Chain *chain, size_t node, size_t last_node,
                        Gap gap) {
    const SampleSet *samples = &chain->samples;
    const size_t next = samples_wrap(samples, gap.after + 1),
                 middle = (gap.first + gap.end - 1) / 2;
    double from = chain->nodes[node].width * (samples->foot[gap.after] + 1) / 2;
    double to = chain->nodes[last_node].width * (samples->foot[next] + 1) / 2, share;
    size_t fewest = chain->nodes[last_node].count;
    for (size_t i = node; i != last_node; i = chain_index(chain, chain_neighbour(chain, i, 1))) {
        fewest = min_size(fewest, chain->nodes[i].count);
        to += chain->nodes[i].width;
    }
    if (fewest >= 2 * (size_t)chain->degree + 2)
        return;
    trace_segment_distance2(sweep->trace, samples_point(samples, gap.after),
                            samples_point(samples, next), trace_point(sweep->trace, middle),
                            &share);
    double at = from + share * (to - from);
    for (; node != last_node && at >= chain->nodes[node].width;
         node = chain_index(chain, chain_neighbour(chain, node, 1)))
        at -= chain->nodes[node].width;
    additions_push(
        sweep->additions,
        (Addition){gap.after, node,
                   trace_sample(sweep->trace, middle, 2 * at / chain->nodes[node].width - 1)});
}

static size_t next_with_samples(const Chain *chain, size_t node) {
    do
        node = node + 1 < chain->count ? node + 1 : 0;
    while (chain->nodes[node].count == 0);
    return node;
}

double sweep_trace(const Chain *chain, const Trace *trace, SweepKind kind, double limit,
                   Additions *additions) {
    const SampleSet *samples = &chain->samples;
    Sweep sweep = {trace, kind, limit, additions, 0};
    Cursor cursor = {.chain = chain, .node = chain->count};
    for (size_t index = 0; index < chain->count; index++) {
        const Node *node = &chain->nodes[index];
        for (size_t k = 0; k < node->count; k++) {
            const size_t sample = samples_wrap(samples, node->first + k),
                         next = samples_wrap(samples, sample + 1);
            const size_t end = next > 0 ? samples->key[next] : trace->points.count;
            const Gap gap = {sample, samples->key[sample] + 1, end};
            if (gap.first >= gap.end)
                continue;
            cursor.last_node = k + 1 < node->count ? index : next_with_samples(chain, index);
            if (kind == SWEEP_MIDDLES) {
                pick_middle(&sweep, chain, index, cursor.last_node, gap);
                continue;
            }
            enter(&cursor, index, samples->foot[sample]);
            (kind == SWEEP_MEANS ? pick_mean : pick_extremes)(&sweep, &cursor, gap);
        }
    }
    return sweep.worst;
}
