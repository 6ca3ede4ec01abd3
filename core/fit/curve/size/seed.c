#include "fit/curve/size/seed.h"

#include <stdlib.h>

/* A knot at a length along the outline. */
typedef struct {
    double at;
    size_t multiplicity;
    const Mark *corner; /* or NULL */
} Break;

static Chain chain_for_trace(const Trace *trace, const FitOptions *options) {
    const bool is_path = options->kind == KIND_PATH;
    Chain chain = {.degree = is_path ? 3 : options->degree[0],
                   .dim = trace->is_function ? 1 : trace->points.dim,
                   .multiplicity = is_path ? 2 : 1,
                   .closed = trace->closed};
    chain.tangent[0] = trace_direction(trace, options->start_tangent);
    chain.tangent[1] = trace_direction(trace, options->end_tangent);
    return chain;
}

Sample trace_sample(const Trace *trace, size_t index, double foot) {
    return (Sample){.point = trace_point(trace, index),
                    .key = index,
                    .weight = scan_weight(&trace->points, index),
                    .firmness = trace_firmness(trace, index),
                    .foot = foot};
}

/* Anchors an open chain's ends at the trace's, or pins them there. */
static void chain_hold_ends(Chain *chain, const Trace *trace, bool pinned) {
    for (int end = 0; end < 2 && !chain->closed; end++) {
        Node *node = &chain->nodes[end ? chain->count - 1 : 0];
        const Vec3 point = trace_point(trace, end ? trace->points.count - 1 : 0);
        node->pinned = pinned;
        node->anchor = point;
        node->anchored = !trace->is_function;
        if (pinned)
            node->point = trace->is_function ? (Vec3){point.x, 0, 0} : point;
    }
}

/* Every vertex, and points evenly between. Each foot is the length along the outline, for now. */
static bool take_samples(SampleSet *samples, const SeedPlan *plan) {
    const Trace *trace = plan->trace;
    const Outline *outline = plan->outline;
    const size_t total = trace->points.count, wanted = plan->samples + 2 * outline->count;
    const bool all = 2 * total <= 3 * wanted;
    if (!samples_reserve(samples, all ? total : wanted + outline->count + plan->marks->count))
        return false;
    const Mark *mark = plan->marks->items, *marks_end = mark + plan->marks->count;
    double start = 0, reached = 0;
    for (size_t edge = 0; edge + 1 < outline->count; edge++) {
        const size_t first = outline->vertices[edge], last = outline->vertices[edge + 1];
        const double length = outline_edge_length(outline, trace, edge);
        const double share =
            (length / (outline->length + 1e-300) + (double)(last - first) / (double)total) / 2;
        const size_t parts =
            all ? last - first
                : min_size(last - first, 2 + (size_t)(share * (double)plan->samples));
        for (size_t part = 0; part < parts;) {
            size_t index = first + part * (last - first) / parts;
            const size_t next = first + (part + 1) * (last - first) / parts;
            for (part++; index < next; index = mark < marks_end ? mark->index : next) {
                double along;
                trace_segment_distance2(trace, trace_point(trace, first), trace_point(trace, last),
                                        trace_point(trace, index), &along);
                reached = max_double(reached, start + along * length);
                samples_append(
                    samples,
                    trace_sample(trace, index,
                                 trace->is_function ? trace_point(trace, index).y : reached));
                mark += mark < marks_end && mark->index == index;
            }
        }
        start += length;
    }
    if (!trace->closed)
        samples_append(samples,
                       trace_sample(trace, total - 1,
                                    trace->is_function ? trace_point(trace, total - 1).y : start));
    return true;
}

static size_t add_break(Break *breaks, size_t count, Break added) {
    if (count > 0 && added.at <= breaks[count - 1].at + 1e-11)
        return count;
    breaks[count] = added;
    return count + 1;
}

static size_t add_marks(const Chain *chain, const SeedPlan *plan, Break *breaks, size_t count) {
    const size_t degree = (size_t)chain->degree;
    for (size_t i = 0, sample = 0; i < plan->marks->count; i++) {
        const Mark *mark = &plan->marks->items[i];
        while (chain->samples.key[sample] < mark->index)
            sample++;
        const double at = chain->samples.foot[sample];
        if (mark->kind != MARK_JUMP) {
            count = add_break(breaks, count, (Break){at, degree, mark});
            continue;
        }
        /* Degree + 1 knots between two points part the sides as a jump would, and the model
         * stays continuous. */
        const double gap = trace_point(plan->trace, mark->index + 1).y - at;
        for (size_t k = 0; k <= degree; k++)
            count =
                add_break(breaks, count,
                          (Break){at + gap * (0.1 + 0.8 * (double)k / (double)degree), 1, NULL});
    }
    return count;
}

/* A ring needs degree + 1 nodes and two spans (a polygon three): halves its longest spans. */
static size_t fill_ring(const Chain *chain, Break *breaks, size_t count, double period) {
    if (count == 0)
        breaks[count++] = (Break){0, chain->multiplicity, NULL};
    for (;; count++) {
        size_t nodes = 0, longest = 0;
        breaks[count] = (Break){.at = breaks[0].at + period};
        for (size_t i = 0; i < count; i++) {
            nodes += breaks[i].multiplicity;
            if (breaks[i + 1].at - breaks[i].at > breaks[longest + 1].at - breaks[longest].at)
                longest = i;
        }
        if (count >= 2 && nodes > (size_t)chain->degree && nodes >= 3)
            return count;
        const double middle = (breaks[longest].at + breaks[longest + 1].at) / 2;
        for (size_t i = count; i > longest + 1; i--)
            breaks[i] = breaks[i - 1];
        breaks[longest + 1] = (Break){middle, chain->multiplicity, NULL};
    }
}

/* The starts of the spans; one more entry holds the end of the last. */
static size_t list_breaks(const Chain *chain, const SeedPlan *plan, Break *breaks) {
    const Trace *trace = plan->trace;
    if (trace->closed)
        return fill_ring(chain, breaks, add_marks(chain, plan, breaks, 0), plan->outline->length);
    breaks[0] = (Break){.at = trace->is_function ? trace->domain[0] : 0};
    size_t count = add_marks(chain, plan, breaks, 1);
    const double end =
        trace->is_function ? trace->domain[1] : max_double(plan->outline->length, 1e-9);
    count -= count > 1 && breaks[count - 1].at > end - 1e-11;
    breaks[count] = (Break){.at = end, .multiplicity = (size_t)chain->degree + 1};
    if (count == 1 && vec3_norm(chain->tangent[0]) > 0 && vec3_norm(chain->tangent[1]) > 0 &&
        chain->degree < 3) {
        breaks[2] = breaks[1]; /* each tangent needs a control point of its own */
        breaks[count++] = (Break){(breaks[0].at + end) / 2, 1, NULL};
    }
    return count;
}

/* A ring's last span ends with the first break again. */
static size_t nodes_of_span(const Chain *chain, const Break *breaks, size_t count, size_t span) {
    return breaks[chain->closed && span + 1 == count ? 0 : span + 1].multiplicity;
}

static void mark_corner(const Trace *trace, Node *node, const Mark *mark) {
    node->corner = true;
    node->start_fixed = mark->kind == MARK_GIVEN;
    node->anchored = mark->kind != MARK_FOUND && !trace->is_function;
    node->anchor = trace_point(trace, mark->index);
}

static bool lay_nodes(Chain *chain, const Trace *trace, const Break *breaks, size_t count) {
    size_t total = 0;
    for (size_t span = 0; span < count; span++)
        total += nodes_of_span(chain, breaks, count, span);
    if (!chain_reserve(chain, total))
        return false;
    for (size_t span = 0; span < count; span++) {
        Node *node = &chain->nodes[chain->count];
        for (size_t k = 0; k < nodes_of_span(chain, breaks, count, span); k++)
            chain->nodes[chain->count++] = (Node){.start = breaks[span + (k > 0)].at,
                                                  .point_unknown = NO_UNKNOWN,
                                                  .shape_unknown = NO_UNKNOWN};
        node->width = breaks[span + 1].at - breaks[span].at;
        if (breaks[span].corner)
            mark_corner(trace, node, breaks[span].corner);
    }
    return true;
}

/* The point of the samples' polygon at a length. */
static Vec3 point_at(const Chain *chain, double at, double period) {
    const SampleSet *samples = &chain->samples;
    if (chain->closed)
        at -= period * floor(at / period);
    size_t low = 0, high = samples->count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(samples->foot[middle] <= at ? &low : &high) = middle;
    }
    const Vec3 start = samples_point(samples, low);
    if (high == samples->count && !chain->closed)
        return start;
    const double end = high < samples->count ? samples->foot[high] : period;
    const double share =
        clamp((at - samples->foot[low]) / (end - samples->foot[low] + 1e-300), 0, 1);
    return vec3_add_scaled(start, share,
                           vec3_sub(samples_point(samples, samples_wrap(samples, high)), start));
}

/* Each control point goes on the polygon, at the mean of its knots (Greville's abscissa). */
static void place_points(const Chain *chain, double period) {
    for (size_t i = 0; i < chain->count; i++) {
        double knot = chain->nodes[i].start, sum = knot;
        for (int k = 1; k < chain->degree; k++) {
            const Node *before = chain_node(chain, i, -k);
            knot -= before ? before->width : 0;
            sum += knot;
        }
        const Vec3 point = point_at(chain, sum / chain->degree, period);
        chain->nodes[i].point = chain->dim == 1 ? (Vec3){point.x, 0, 0} : point;
    }
}

static void share_out_samples(Chain *chain, double period) {
    SampleSet *samples = &chain->samples;
    size_t first = 0, taken = 0;
    while (chain->closed && first < samples->count && samples->foot[first] < chain->nodes[0].start)
        samples->foot[first++] += period;
    first = samples_wrap(samples, first);
    const Window whole = chain_whole(chain);
    for (size_t i = 0; i < chain->count; i++) {
        Node *node = &chain->nodes[i];
        node->first = samples_wrap(samples, first + taken);
        for (; node->width > 0 && taken < samples->count; taken++, node->count++) {
            double *foot = &samples->foot[samples_wrap(samples, first + taken)];
            if (*foot >= node->start + node->width && i + 1 < whole.count)
                break;
            *foot = clamp(2 * (*foot - node->start) / node->width - 1, -1, 1);
        }
    }
}

static void finish_seed(Chain *chain, const Trace *trace, const FitOptions *options,
                        double period) {
    place_points(chain, period);
    share_out_samples(chain, period);
    chain_hold_ends(chain, trace, options->pin_ends);
}

bool seed_chain(Chain *chain, const SeedPlan *plan) {
    *chain = chain_for_trace(plan->trace, plan->options);
    Break *breaks = malloc((plan->marks->count + 2) * (SPLINE_MAX_ORDER + 1) * sizeof *breaks);
    const bool seeded = breaks && take_samples(&chain->samples, plan) &&
                        lay_nodes(chain, plan->trace, breaks, list_breaks(chain, plan, breaks));
    free(breaks);
    if (!seeded)
        return false;
    finish_seed(chain, plan->trace, plan->options, plan->outline->length);
    return true;
}

/* The model's parameter as a chain's. A G1 path becomes C1 when its widths go as its handles. */
static size_t breaks_of_path(const Curve *path, Break *breaks) {
    const size_t segments = path->count / 3;
    double width = 1;
    breaks[0] = (Break){0, 2, NULL};
    for (size_t i = 1; i <= segments; i++) {
        breaks[i] = (Break){breaks[i - 1].at + width, 2, NULL};
        const Vec3 join = curve_control(path, 3 * i);
        const double arriving = vec3_distance(join, curve_control(path, 3 * i - 1));
        const double leaving =
            i < segments ? vec3_distance(join, curve_control(path, 3 * i + 1)) : 0;
        width = clamp(width * (leaving + 1e-300) / (arriving + 1e-300), 1e-3, 1e3);
    }
    for (size_t i = 0; i <= segments; i++)
        breaks[i].at /= breaks[segments].at;
    return segments;
}

/* Coinciding knots are parted slightly, so that they can move on their own. */
static size_t breaks_of_spline(const Curve *curve, double start, double end, Break *breaks) {
    const size_t count = curve->count - (size_t)curve->degree;
    for (size_t i = 0; i <= count; i++) {
        const double share = (curve->knots[(size_t)curve->degree + i] - curve_start(curve)) /
                             (curve_end(curve) - curve_start(curve));
        const double spread = (share + 1e-7 * (double)i) / (1 + 1e-7 * (double)count);
        breaks[i] = (Break){start + (end - start) * spread, 1, NULL};
    }
    return count;
}

static double foot_on_model(const Model *model, const Break *breaks, double parameter) {
    const Curve *curve = &model->curve;
    if (model->type == MODEL_CURVE)
        return (parameter - curve_start(curve)) / (curve_end(curve) - curve_start(curve));
    const size_t segment = min_size((size_t)parameter, curve->count / 3 - 1);
    return breaks[segment].at +
           (parameter - (double)segment) * (breaks[segment + 1].at - breaks[segment].at);
}

bool seed_chain_like(Chain *chain, const Trace *trace, const FitOptions *options,
                     const Model *model, const double *parameters) {
    *chain = chain_for_trace(trace, options);
    Break *breaks = calloc(model->curve.count + 1, sizeof *breaks);
    if (!breaks || !samples_reserve(&chain->samples, trace->points.count)) {
        free(breaks);
        return false;
    }
    const double start = trace->is_function ? trace->domain[0] : 0,
                 end = trace->is_function ? trace->domain[1] : 1;
    const size_t count = model->type == MODEL_PATH
                             ? breaks_of_path(&model->curve, breaks)
                             : breaks_of_spline(&model->curve, start, end, breaks);
    breaks[count].multiplicity = (size_t)chain->degree + 1;
    double reached = 0;
    for (size_t i = 0; i < trace->points.count; i++) {
        reached =
            trace->is_function
                ? trace_point(trace, i).y
                : max_double(reached, foot_on_model(model, breaks, parameters[trace->source[i]]));
        samples_append(&chain->samples, trace_sample(trace, i, reached));
    }
    const bool laid = lay_nodes(chain, trace, breaks, count);
    free(breaks);
    if (laid)
        finish_seed(chain, trace, options, 1);
    return laid;
}
