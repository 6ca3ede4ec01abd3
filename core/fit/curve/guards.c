#include "fit/curve/guards.h"

#include "fit/curve/seed.h"
#include "fit/curve/span_samples.h"

/* Between feet that are this close, nothing can stray far. */
static const double CLOSE_FEET = 0.12;

/* A curve may leave the polygon by this share of its distance from the nearer point: enough for a
 * circle through five points. */
static const double BULGE = 0.68;

typedef struct {
    const Chain *chain;
    const Trace *trace;
    double error;
    size_t found, last_after;
    Additions *guards;
} Search;

/* A function may overshoot by what the neighbouring slopes would carry it, up to half its range. */
static double function_slack(const Trace *trace, size_t first, size_t last) {
    const Vec3 a = trace_point(trace, first), b = trace_point(trace, last);
    const Vec3 before = vec3_sub(a, trace_point(trace, first - (first > 0)));
    const Vec3 after = vec3_sub(trace_point(trace, last + (last + 1 < trace->points.count)), b);
    const double rise = max_double(fabs(before.x), fabs(after.x));
    const double slope =
        max_double(fabs(before.x) / (before.y + 1e-300), fabs(after.x) / (after.y + 1e-300));
    return fabs(b.x - a.x) + min_double(0.5, max_double(rise, 0.5 * slope * (b.y - a.y)));
}

/* The part of a span between two feet, and the samples on either side of it. */
typedef struct {
    size_t node, after;
    double from, to;
} Stretch;

static void add_guard(const Search *search, Stretch stretch, size_t first, size_t last, double foot,
                      double share, double slack) {
    const SampleSet *samples = &search->chain->samples;
    const size_t next = samples_wrap(samples, stretch.after + 1);
    const double low = samples->key[stretch.after],
                 high = next > 0 ? samples->key[next] : (double)last;
    Sample guard;
    if (last - first > 1) { /* a real point is to be had */
        const size_t index = (size_t)clamp(round((double)first + share * (double)(last - first)),
                                           (double)first + 1, (double)last - 1);
        guard = trace_sample(search->trace, index, foot);
    } else {
        const double key =
            clamp((double)first + share, low + 0.1 * (high - low), high - 0.1 * (high - low));
        const Vec3 start = trace_point(search->trace, first),
                   edge = vec3_sub(trace_point(search->trace, last), start);
        const double along = key - (double)first,
                     nearest = min_double(along, 1 - along) * vec3_norm(edge);
        const double ratio =
            search->error /
            (search->error + 0.6 * (search->trace->is_function ? slack : BULGE * nearest));
        guard = (Sample){vec3_add_scaled(start, along, edge), key, 1, ratio * ratio, foot};
    }
    if (guard.key > low && guard.key < high)
        additions_push(search->guards, (Addition){stretch.after, stretch.node, guard});
}

/* A corner that overshoots its points is held closer to its own. */
static bool tighten_corner(const Search *search, size_t index, double foot) {
    Node *node = chain_node(search->chain, index, foot > 0 ? search->chain->degree : 0);
    if (search->chain->dim == 1 || fabs(foot) < 0.9 ||
        !chain_is_sharp(search->chain, index, foot > 0 ? 1 : -1) || node->anchor_strictness >= 1)
        return false;
    if (node->anchor_strictness == 0) { /* a polygon's vertex */
        node->anchor =
            samples_point(&search->chain->samples,
                          foot > 0 ? search->last_after
                                   : samples_wrap(&search->chain->samples, search->last_after + 1));
    }
    const Vec3 offset = vec3_sub(node->point, node->anchor);
    node->anchor_strictness =
        min_double(1, 3 * max_double(node->anchor_strictness,
                                     search->error * search->error / vec3_dot(offset, offset)));
    return true;
}

static void check_stretch(Search *search, const Vec3 *powers, Stretch stretch) {
    const Chain *chain = search->chain;
    const Trace *trace = search->trace;
    const size_t next = samples_wrap(&chain->samples, stretch.after + 1);
    if (stretch.after == search->last_after || (next == 0 && !chain->closed))
        return;
    const size_t first = (size_t)chain->samples.key[stretch.after];
    const size_t last = next > 0 ? (size_t)ceil(chain->samples.key[next]) : trace->points.count;
    const Vec3 start = trace_point(trace, first), end = trace_point(trace, last);
    const double slack = trace->is_function ? function_slack(trace, first, last) : 0;
    const int steps = 4 + (int)(8 * (stretch.to - stretch.from));
    double worst = 1, worst_foot = 0, worst_share = 0;
    for (int step = 0; step <= steps; step++) {
        const double foot = stretch.from + (stretch.to - stretch.from) * step / steps;
        Vec3 velocity, point = polynomial_at(powers, chain->degree, foot, &velocity);
        if (trace->is_function)
            point.y = chain->nodes[stretch.node].start +
                      chain->nodes[stretch.node].width * (foot + 1) / 2;
        double share;
        const double stray2 = trace_segment_distance2(trace, start, end, point, &share);
        if (stray2 <= 2.5 * search->error * search->error ||
            (trace->is_function && (point.y <= start.y || point.y >= end.y)))
            continue;
        const double room = trace->is_function ? slack + search->error
                                               : BULGE * min_double(vec3_distance(point, start),
                                                                    vec3_distance(point, end));
        const double excess = sqrt(stray2) / (1.6 * search->error + room);
        if (excess > worst) {
            worst = excess;
            worst_foot = foot;
            worst_share = share;
        }
    }
    if (worst <= 1)
        return;
    search->found++;
    search->last_after = stretch.after;
    if (search->guards && !tighten_corner(search, stretch.node, worst_foot))
        add_guard(search, stretch, first, last, worst_foot, worst_share, slack);
}

static void check_span(Search *search, size_t index) {
    const SampleSet *samples = &search->chain->samples;
    const Node *node = &search->chain->nodes[index];
    Vec3 powers[SPLINE_MAX_ORDER];
    chain_span_polynomial(search->chain, index, powers);
    Stretch stretch = {index, samples_wrap(samples, node->first + samples->count - 1), -1, -1};
    for (size_t k = 0; k <= node->count; k++) {
        const size_t sample = samples_wrap(samples, node->first + k);
        stretch.to = k < node->count ? clamp(samples->foot[sample], stretch.from, 1) : 1;
        const bool at_corner = (k == 0 && node->corner) ||
                               (k == node->count && chain_is_sharp(search->chain, index, 1));
        if (stretch.to - stretch.from > CLOSE_FEET || at_corner)
            check_stretch(search, powers, stretch);
        stretch.from = stretch.to;
        stretch.after = sample;
    }
}

size_t guards_find(const Chain *chain, const Trace *trace, Window window, double error,
                   Additions *guards) {
    Search search = {chain, trace, error, 0, SIZE_MAX, guards};
    for (size_t offset = 0; offset < window.count; offset++) {
        const Node *node = chain_node(chain, window.first, (ptrdiff_t)offset);
        if (node->width > 0)
            check_span(&search, chain_index(chain, node));
    }
    return search.found;
}
