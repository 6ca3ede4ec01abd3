#include "fit/curve/trace/guide.h"

#include "fit/curve/trace/bridge.h"
#include "fit/curve/trace/flank.h"
#include "fit/curve/trace/straights.h"

#include <stdlib.h>

/* A sample binds the model within so many tolerances plus this share of its doubt. Wider saves
 * control points, and adds to the error between the points. */
static const double SAMPLE_TOLERANCES = 1.25, DOUBT_SHARE = 0.15;

/* The largest error of a model is typically this many times the largest doubt of its bridges. */
static const double TOLD_DOUBT = 1.5;

/* In least squares, against a point's 1. */
static const double SAMPLE_WEIGHT = 0.2;

/* A bridge is cut into even parts. The outer ones are halved until they match their neighbours. */
enum { MOST_PARTS = 8, MOST_HALVINGS = 6, MOST_SHARES = MOST_PARTS + 2 * MOST_HALVINGS };

/* What lies at a point, or between it and the next. */
enum {
    RUN_ENDS = 1, /* the shape is not smooth through the point */
    STRAIGHT_FOLLOWS = 2,
    CORNER_FOLLOWS = 4, /* or a jump, somewhere before the next point */
};

typedef struct {
    Bridge bridge;
    int parts, halvings[2]; /* no parts: no samples */
} Crossing;

typedef struct {
    const Trace *plain;
    const FitOptions *options;
    Guide *guide;
    double margin; /* of flanks */
    Openings openings;
    uint8_t *flags;      /* for each point */
    Crossing *crossings; /* for each opening */
} Builder;

static Vec3 step_after(const Trace *trace, ptrdiff_t index) {
    return vec3_sub(trace_at(trace, index + 1), trace_at(trace, index));
}

static double length_after(const Trace *trace, ptrdiff_t index) {
    return trace_has(trace, index) && trace_has(trace, index + 1)
               ? trace_length(trace, step_after(trace, index))
               : INFINITY;
}

static bool add_corners_of_straights(const Builder *builder) {
    Mark *corners = malloc(2 * builder->openings.count * sizeof *corners);
    size_t count = 0;
    for (size_t i = 0; corners && i < builder->openings.count; i++)
        for (size_t end = 0; end < 2; end++)
            if (builder->openings.items[i].corner[end])
                corners[count++] = (Mark){
                    trace_wrap(builder->plain, (ptrdiff_t)(builder->openings.items[i].index + end)),
                    MARK_VERTEX};
    const bool added = corners && marks_add(&builder->guide->marks, builder->plain, corners, count);
    free(corners);
    return added;
}

static void flag_step(const Builder *builder, ptrdiff_t index, uint8_t flag) {
    builder->flags[trace_wrap(builder->plain, index)] |= (uint8_t)(flag | RUN_ENDS);
    builder->flags[trace_wrap(builder->plain, index + 1)] |= RUN_ENDS;
}

static void set_flags(const Builder *builder) {
    const Marks *marks = &builder->guide->marks;
    for (size_t i = 0; i < marks->count; i++) {
        const ptrdiff_t index = (ptrdiff_t)marks->items[i].index;
        builder->flags[index] |= RUN_ENDS;
        const double before = length_after(builder->plain, index - 1),
                     after = length_after(builder->plain, index);
        /* A corner near a point lies on either side of it, but not far along a much longer step. */
        const bool is_near = marks->items[i].kind == MARK_FOUND;
        if (is_near && before < 3 * after)
            flag_step(builder, index - 1, CORNER_FOLLOWS);
        if ((is_near && after < 3 * before) || marks->items[i].kind == MARK_JUMP)
            flag_step(builder, index, CORNER_FOLLOWS);
    }
    for (size_t i = 0; i < builder->openings.count; i++)
        if (builder->openings.items[i].straight != STRAIGHT_NOT)
            flag_step(builder, (ptrdiff_t)builder->openings.items[i].index, STRAIGHT_FOLLOWS);
}

/* A run takes its direction from the options at an end, and from a straight that it joins smoothly.
 */
static Vec3 tangent_at(const Builder *builder, ptrdiff_t index, int end) {
    const Trace *trace = builder->plain;
    if (!trace_has(trace, end ? index + 1 : index - 1))
        return trace_direction(trace, end ? builder->options->end_tangent
                                          : builder->options->start_tangent);
    const ptrdiff_t beyond = end ? index : index - 1;
    const bool joins = (builder->flags[trace_wrap(trace, beyond)] & STRAIGHT_FOLLOWS) &&
                       !marks_hold(&builder->guide->marks, trace_wrap(trace, index));
    return joins ? step_after(trace, beyond) : (Vec3){0};
}

/* The run that holds the step after `index`. A smooth ring's goes round a few times. */
static SmoothRun run_around(const Builder *builder, ptrdiff_t index) {
    const Trace *trace = builder->plain;
    const ptrdiff_t farthest = (ptrdiff_t)trace->points.count + 4;
    SmoothRun run = {.first = index, .last = index + 1};
    while (!(builder->flags[trace_wrap(trace, run.first)] & RUN_ENDS) &&
           trace_has(trace, run.first - 1) && run.first > -farthest)
        run.first--;
    while (!(builder->flags[trace_wrap(trace, run.last)] & RUN_ENDS) &&
           trace_has(trace, run.last + 1) && run.last < 2 * farthest)
        run.last++;
    run.tangent[0] = tangent_at(builder, run.first, 0);
    run.tangent[1] = tangent_at(builder, run.last, 1);
    return run;
}

/* Enough parts for the samples' polygon to be about as near the bridge as the model must be. */
static Crossing plan_crossing(const Builder *builder, ptrdiff_t index, Bridge bridge) {
    const Trace *trace = builder->plain;
    const Bridge chord = bridge_straight(bridge.start, bridge.end);
    const double length = length_after(trace, index),
                 bow = bridge_distance(trace, &bridge, &chord) + bridge.doubt;
    const double beside[] = {length_after(trace, index - 1), length_after(trace, index + 1)};
    /* One sample does where even steps on both sides leave a span no room to swing about it. */
    const uint8_t flags = builder->flags[index] | builder->flags[trace_wrap(trace, index + 1)];
    const bool is_alone = (flags & RUN_ENDS) || isinf(beside[0] + beside[1]);
    const int fewest = is_alone ? 6 : length > 2 * min_double(beside[0], beside[1]) ? 4 : 2;
    Crossing crossing = {
        .bridge = bridge,
        .parts = (int)clamp(1.5 + sqrt(bow / builder->guide->tolerance), fewest, MOST_PARTS)};
    for (int end = 0; end < 2; end++)
        while (crossing.halvings[end] < MOST_HALVINGS &&
               length / (crossing.parts << crossing.halvings[end]) > 2 * beside[end])
            crossing.halvings[end]++;
    return crossing;
}

/* Whether a curve turns at both ends of a step as sharply as an octagon. */
static bool is_like_a_side(const Builder *builder, ptrdiff_t index) {
    static const double LEAST_TURN = 0.75;
    const Trace *trace = builder->plain;
    for (int side = -1; side <= 1; side += 2)
        if (trace->is_function || !isfinite(length_after(trace, index + side)) ||
            angle_between(step_after(trace, index), step_after(trace, index + side)) < LEAST_TURN)
            return false;
    return true;
}

static void note_doubt(const Builder *builder, size_t index, const Bridge *bridge, double doubt) {
    doubt *= TOLD_DOUBT;
    Guide *guide = builder->guide;
    guide->doubtful += doubt > guide->tolerance;
    if (doubt <= guide->largest_doubt)
        return;
    guide->largest_doubt = doubt;
    guide->may_be_polygon = is_like_a_side(builder, (ptrdiff_t)index);
    guide->least_sure_place = bridge_point(bridge, 0.5);
    for (size_t end = 0; end < 2; end++)
        guide->least_sure[end] =
            builder->plain->source[trace_wrap(builder->plain, (ptrdiff_t)(index + end))];
}

/* How far a smooth shape would be from a chord that is only likely to be straight. */
static double doubt_of_straight(const Builder *builder, const Bridge *straight, ptrdiff_t index) {
    const Trace *trace = builder->plain;
    const SmoothRun run = {.first = index - trace_has(trace, index - 1),
                           .last = index + 1 + trace_has(trace, index + 2)};
    const Bridge smooth = bridge_create(trace, &run, index, builder->margin);
    return bridge_distance(trace, &smooth, straight);
}

/* How far from a step the sides of a curve meet, if they run on straight from its ends. */
static double depth_of_tip(const Builder *builder, ptrdiff_t index) {
    const Trace *trace = builder->plain;
    if (!trace_has(trace, index - 1) || !trace_has(trace, index + 2))
        return 0;
    const Vec3 step = step_after(trace, index);
    const Flank back = flank_of(trace, index, -1, builder->margin),
                ahead = flank_of(trace, index + 1, 1, builder->margin);
    const double leaving = turn_between(back.tangent, step),
                 arriving = angle_between(step, ahead.tangent);
    return vec3_norm(step) *
           min_double(1, sin(leaving) * sin(arriving) / max_double(sin(leaving + arriving), 1e-9));
}

/* The model keeps a corner at the points, so a tip that no point shows is cut off. */
static void note_cut_tips(const Builder *builder) {
    static const double REACHED_TOLERANCES = 4, MISSED_SHARE = 0.5;
    const Trace *trace = builder->plain;
    const Marks *marks = &builder->guide->marks;
    const double reached = REACHED_TOLERANCES * builder->guide->tolerance;
    for (size_t i = 0; !trace->is_function && i < marks->count; i++)
        for (int side = -1; marks->items[i].kind == MARK_FOUND && side <= 0; side++) {
            const ptrdiff_t index = (ptrdiff_t)marks->items[i].index + side;
            const double depth =
                length_after(trace, index) > reached ? depth_of_tip(builder, index) : 0;
            const Bridge chord =
                bridge_straight(trace_at(trace, index), trace_at(trace, index + 1));
            if (depth > reached)
                note_doubt(builder, trace_wrap(trace, index), &chord, MISSED_SHARE * depth);
        }
}

/* A regular polygon's corners lie on a circle, which leaves its bridges in no doubt of their own.
 */
static double doubt_of_bow(const Builder *builder, const Bridge *bridge, ptrdiff_t index) {
    const Bridge chord = bridge_straight(bridge->start, bridge->end);
    const double bow =
        is_like_a_side(builder, index) ? bridge_distance(builder->plain, bridge, &chord) : 0;
    return max_double(bridge->doubt, bow / TOLD_DOUBT);
}

static void plan_crossings(const Builder *builder) {
    const Trace *trace = builder->plain;
    const bool is_polyline = builder->options->degree[0] == 1;
    SmoothRun run = {0};
    for (size_t i = 0; i < builder->openings.count; i++) {
        const Opening *opening = &builder->openings.items[i];
        const ptrdiff_t index = (ptrdiff_t)opening->index;
        if (builder->flags[index] & CORNER_FOLLOWS && opening->straight == STRAIGHT_NOT)
            continue;
        if (index >= run.last)
            run = run_around(builder, index);
        const Bridge bridge =
            opening->straight == STRAIGHT_NOT && !is_polyline
                ? bridge_create(trace, &run, index, builder->margin)
                : bridge_straight(trace_at(trace, index), trace_at(trace, index + 1));
        if (!isfinite(bridge.doubt + vec3_norm(bridge.leave) + vec3_norm(bridge.arrive)))
            continue;
        note_doubt(builder, opening->index, &bridge,
                   opening->straight == STRAIGHT_LIKELY ? doubt_of_straight(builder, &bridge, index)
                                                        : doubt_of_bow(builder, &bridge, index));
        const Crossing *crossing = &builder->crossings[i];
        builder->crossings[i] = plan_crossing(builder, index, bridge);
        builder->guide->added +=
            (size_t)(crossing->parts - 1 + crossing->halvings[0] + crossing->halvings[1]);
    }
}

static void append(Trace *trace, Vec3 point, uint32_t source, double weight, double firmness) {
    Scan *points = &trace->points;
    const size_t at = points->count++;
    vec3_store(point, points->coordinates + at * (size_t)points->dim, points->dim);
    points->weights[at] = weight;
    trace->source[at] = source;
    trace->firmness[at] = firmness;
}

static void append_samples(const Builder *builder, size_t index, const Crossing *crossing) {
    const Trace *plain = builder->plain;
    double shares[MOST_SHARES];
    size_t count = 0;
    for (int k = crossing->halvings[0]; k > 0; k--)
        shares[count++] = 1.0 / (crossing->parts << k);
    for (int k = 1; k < crossing->parts; k++)
        shares[count++] = (double)k / crossing->parts;
    for (int k = 1; k <= crossing->halvings[1]; k++)
        shares[count++] = 1 - 1.0 / (crossing->parts << k);
    for (size_t k = 0; k < count; k++) {
        const double doubt = 4 * shares[k] * (1 - shares[k]) * crossing->bridge.doubt;
        const double room = SAMPLE_TOLERANCES + DOUBT_SHARE * doubt / builder->guide->tolerance;
        const size_t nearest = trace_wrap(plain, (ptrdiff_t)index + (shares[k] > 0.5));
        append(&builder->guide->trace, bridge_point(&crossing->bridge, shares[k]),
               plain->source[nearest], SAMPLE_WEIGHT * scan_weight(&plain->points, nearest),
               1 / (room * room));
    }
}

/* Gives the guide a trace of its own, and moves the marks to it. */
static bool interleave(const Builder *builder) {
    const Trace *plain = builder->plain;
    Guide *guide = builder->guide;
    Trace *trace = &guide->trace;
    const size_t total = plain->points.count + guide->added;
    trace->points.count = 0;
    trace->points.coordinates = SCRATCH(&trace->memory, double, total *(size_t)plain->points.dim);
    trace->points.weights = SCRATCH(&trace->memory, double, total);
    trace->source = SCRATCH(&trace->memory, uint32_t, total);
    trace->firmness = SCRATCH(&trace->memory, double, total);
    if (trace->memory.failed)
        return false;
    for (size_t i = 0, mark = 0, opening = 0; i < plain->points.count; i++) {
        if (mark < guide->marks.count && guide->marks.items[mark].index == i)
            guide->marks.items[mark++].index = trace->points.count;
        append(trace, trace_point(plain, i), plain->source[i], scan_weight(&plain->points, i), 1);
        if (opening < builder->openings.count && builder->openings.items[opening].index == i)
            append_samples(builder, i, &builder->crossings[opening++]);
    }
    const double margin = guide->outline.margin;
    outline_free(&guide->outline);
    return outline_create(&guide->outline, trace, margin);
}

static bool cross_openings(Builder *builder) {
    const Trace *plain = builder->plain;
    if (!plain->is_function)
        straights_find(plain, builder->margin, builder->openings.items, builder->openings.count);
    Scratch scratch = {0};
    builder->flags = SCRATCH(&scratch, uint8_t, plain->points.count);
    builder->crossings = SCRATCH(&scratch, Crossing, builder->openings.count);
    bool built = !scratch.failed && (builder->options->corner_rule != CORNERS_AUTO ||
                                     add_corners_of_straights(builder));
    if (built) {
        set_flags(builder);
        plan_crossings(builder);
        note_cut_tips(builder);
        built = builder->guide->added == 0 || interleave(builder);
    }
    scratch_free(&scratch);
    return built;
}

bool guide_draw(Guide *guide, const Trace *plain, const FitOptions *options, double tolerance) {
    *guide = (Guide){.trace = *plain, .tolerance = tolerance};
    guide->trace.memory = (Scratch){0};
    Builder builder = {.plain = plain,
                       .options = options,
                       .guide = guide,
                       .margin = flank_margin(plain, tolerance)};

    const bool built = outline_create(&guide->outline, plain, outline_margin(plain, tolerance)) &&
                       marks_find(&guide->marks, plain, &guide->outline, options) &&
                       openings_find(&builder.openings, plain, &guide->outline) &&
                       (builder.openings.count == 0 || cross_openings(&builder));
    guide->straights.items = builder.openings.items;
    for (size_t i = 0; built && i < builder.openings.count; i++)
        if (builder.openings.items[i].straight != STRAIGHT_NOT)
            guide->straights.items[guide->straights.count++] = builder.openings.items[i];
    return built;
}

void guide_release(Guide *guide) {
    trace_free(&guide->trace);
    outline_free(&guide->outline);
    free(guide->marks.items);
    free(guide->straights.items);
    *guide = (Guide){0};
}

Status guide_contradicts(const Guide *guide, const Model *model, double leniency,
                         const Observer *observer, bool *contradicts, Error *error) {
    const Trace *trace = &guide->trace;
    *contradicts = false;
    if (guide->added == 0)
        return STATUS_OK;
    Scratch scratch = {0};
    Scan samples = {.dim = trace->points.dim,
                    .coordinates = SCRATCH(&scratch, double, 3 * guide->added)};
    double *limits = SCRATCH(&scratch, double, guide->added);
    for (size_t i = 0; !scratch.failed && i < trace->points.count; i++) {
        if (trace->firmness[i] == 1)
            continue;
        vec3_store(trace_to_scan(trace, trace_point(trace, i)),
                   samples.coordinates + samples.count * (size_t)samples.dim, samples.dim);
        const double doubt = (1 / sqrt(trace->firmness[i]) - SAMPLE_TOLERANCES) / DOUBT_SHARE;
        limits[samples.count++] =
            leniency * (SAMPLE_TOLERANCES + doubt / 2) * guide->tolerance * trace->scale.x;
    }
    Deviations deviations = {0};
    const Status status = scratch.failed
                              ? FAIL_NO_MEMORY(error)
                              : deviations_measure(model, &samples, observer, &deviations, error);
    for (size_t i = 0; status == STATUS_OK && i < samples.count; i++)
        *contradicts = *contradicts || fabs(deviations.distances[i]) > limits[i];
    deviations_free(&deviations);
    scratch_free(&scratch);
    return status;
}
