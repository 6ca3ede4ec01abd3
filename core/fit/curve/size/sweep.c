#include "fit/curve/size/sweep.h"

#include "fit/curve/size/cursor.h"
#include "fit/curve/size/seed.h"

/* The samples are shared out among at most so many tasks, each for at least so many points. */
enum { MOST_TASKS = 32, TASK_POINTS = 32768 };

typedef struct {
    size_t index, node;
    double foot, score;
} Pick;

/* One task's share. */
typedef struct {
    const Chain *chain;
    const Trace *trace;
    SweepKind kind;
    double limit;
    size_t from, to; /* samples, counted along the chain */
    Additions additions;
    double worst;
} Sweep;

/* A gap: the points from `first` to before `end`, which follow the sample `after`. */
typedef struct {
    size_t after, first, end;
} Gap;

static void push_picks(Sweep *sweep, Gap gap, const Pick *picks, size_t count) {
    for (size_t from = gap.first;;) { /* by rising index, each once */
        const Pick *next = NULL;
        for (size_t k = 0; k < count; k++)
            if (picks[k].index >= from && picks[k].index < gap.end &&
                (!next || picks[k].index < next->index))
                next = &picks[k];
        if (!next)
            return;
        additions_push(
            &sweep->additions,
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
    double worst = 0;
    Stretch stretch;
    for (size_t first = gap.first; first < gap.end; first += stretch.count) {
        cursor_advance(cursor, first, gap.end, &stretch);
        for (size_t i = 0; sweep->trace->firmness && i < stretch.count; i++)
            for (int a = 0; a < 3; a++)
                stretch.offsets[a][i] *= sqrt(sweep->trace->firmness[first + i]);
        for (size_t i = 0; i < stretch.count; i++) {
            const Vec3 offset = stretch_offset(&stretch, i);
            worst = max_double(worst, vec3_dot(offset, offset));
            for (size_t k = 0; k < count; k++) {
                const double score = vec3_dot(offset, envelope ? sides[k] : offset);
                if (score > picks[k].score)
                    picks[k] = (Pick){first + i, cursor->node, stretch.feet[i], score};
            }
        }
    }
    sweep->worst = max_double(sweep->worst, worst);
    if (sweep->kind != SWEEP_CHECK)
        push_picks(sweep, gap, picks, count);
}

/* The mean offset, laid on the curve at the middle point: a plain mean would cut the bends. */
static void pick_mean(Sweep *sweep, Cursor *cursor, Gap gap) {
    const size_t middle = (gap.first + gap.end - 1) / 2;
    Addition addition = {.after = gap.after};
    Vec3 sum = {0};
    double weight = 0;
    Stretch stretch;
    for (size_t first = gap.first; first < gap.end; first += stretch.count) {
        cursor_advance(cursor, first, gap.end, &stretch);
        for (size_t i = 0; i < stretch.count; i++) {
            const Vec3 offset = stretch_offset(&stretch, i);
            const double own = scan_weight(&sweep->trace->points, first + i) *
                               trace_firmness(sweep->trace, first + i);
            sweep->worst = max_double(sweep->worst, vec3_dot(offset, offset));
            sum = vec3_add_scaled(sum, own, offset);
            weight += own;
            if (first + i == middle) {
                addition.node = cursor->node;
                addition.sample = trace_sample(sweep->trace, middle, stretch.feet[i]);
                addition.sample.point = vec3_sub(addition.sample.point, offset);
                addition.sample.firmness = 1;
            }
        }
    }
    addition.sample.point = vec3_add_scaled(addition.sample.point, 1 / (weight + 1e-300), sum);
    addition.sample.weight = weight;
    additions_push(&sweep->additions, addition);
}

static void pick_middle(Sweep *sweep, const Chain *chain, size_t node, size_t last_node, Gap gap) {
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
        &sweep->additions,
        (Addition){gap.after, node,
                   trace_sample(sweep->trace, middle, 2 * at / chain->nodes[node].width - 1)});
}

static size_t next_with_samples(const Chain *chain, size_t node) {
    do
        node = node + 1 < chain->count ? node + 1 : 0;
    while (chain->nodes[node].count == 0);
    return node;
}

/* The points that follow a node's k-th sample. */
static void sweep_gap(Sweep *sweep, Cursor *cursor, size_t index, size_t k) {
    const Chain *chain = sweep->chain;
    const SampleSet *samples = &chain->samples;
    const Node *node = &chain->nodes[index];
    const size_t sample = samples_wrap(samples, node->first + k),
                 next = samples_wrap(samples, sample + 1);
    const size_t end = next > 0 ? samples->key[next] : sweep->trace->points.count;
    const Gap gap = {sample, samples->key[sample] + 1, end};
    if (gap.first >= gap.end)
        return;
    cursor->last_node = k + 1 < node->count ? index : next_with_samples(chain, index);
    if (sweep->kind == SWEEP_MIDDLES) {
        pick_middle(sweep, chain, index, cursor->last_node, gap);
        return;
    }
    cursor_enter(cursor, index, samples->foot[sample]);
    (sweep->kind == SWEEP_MEANS ? pick_mean : pick_extremes)(sweep, cursor, gap);
}

static void sweep_share(void *argument, size_t task) {
    Sweep *shares = argument, sweep = shares[task]; /* a copy, away from the others' cache lines */
    Cursor cursor = cursor_create(sweep.chain, sweep.trace);
    for (size_t index = 0, passed = 0; index < sweep.chain->count && passed < sweep.to; index++) {
        const size_t count = sweep.chain->nodes[index].count;
        for (size_t at = max_size(passed, sweep.from); at < min_size(passed + count, sweep.to);
             at++)
            sweep_gap(&sweep, &cursor, index, at - passed);
        passed += count;
    }
    shares[task] = sweep;
}

double sweep_trace(const Chain *chain, const Trace *trace, SweepKind kind, double limit,
                   const Observer *observer, Additions *additions) {
    const size_t samples = chain->samples.count;
    const size_t tasks =
        kind == SWEEP_MIDDLES ? 1 : min_size(MOST_TASKS, 1 + trace->points.count / TASK_POINTS);
    Sweep shares[MOST_TASKS];
    for (size_t i = 0; i < tasks; i++)
        shares[i] = (Sweep){chain,
                            trace,
                            kind,
                            limit,
                            .from = i * samples / tasks,
                            .to = (i + 1) * samples / tasks};
    observer_parallel(observer, tasks, sweep_share, shares);
    double worst = 0;
    for (size_t i = 0; i < tasks; i++) {
        worst = max_double(worst, shares[i].worst);
        additions_take(additions, &shares[i].additions);
    }
    return worst;
}
