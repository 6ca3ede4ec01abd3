#include "fit/curve/trace/outline.h"

#include <stdlib.h>

/* A long run is first searched at about this many of its points. */
enum { COARSE_PROBES = 24, LOPSIDED_DEPTH = 30 };

typedef struct {
    const Trace *trace;
    Outline *outline;
    size_t capacity;
} Builder;

static bool add_vertex(Builder *builder, size_t vertex) {
    Outline *outline = builder->outline;
    if (outline->count == builder->capacity) {
        builder->capacity = 2 * builder->capacity + 256;
        size_t *grown = realloc(outline->vertices, builder->capacity * sizeof *grown);
        if (!grown)
            return false;
        outline->vertices = grown;
    }
    outline->vertices[outline->count++] = vertex;
    return true;
}

/* An edge, as the map from a point's offset to its share of the way along. */
typedef struct {
    Vec3 start, step, share_of;
} Edge;

/* Among the points from `from` to before `to`, the farthest beyond `*largest2`; else `found`. */
static size_t farthest(const Scan *points, const Edge *edge, size_t from, size_t to, size_t stride,
                       size_t found, double *largest2) {
    double largest = *largest2;
    for (size_t i = from; i < to; i += stride) {
        const Vec3 offset = vec3_sub(scan_point(points, i), edge->start);
        const Vec3 rest =
            vec3_add_scaled(offset, -clamp(vec3_dot(offset, edge->share_of), 0, 1), edge->step);
        if (vec3_dot(rest, rest) > largest) {
            largest = vec3_dot(rest, rest);
            found = i;
        }
    }
    *largest2 = largest;
    return found;
}

/* The point to cut at, or `first` if the edge passes near all. */
static size_t find_cut(const Builder *builder, size_t first, size_t last) {
    const Trace *trace = builder->trace;
    Edge edge = {.start = trace_point(trace, first)};
    edge.step = vec3_sub(trace_point(trace, last), edge.start);
    const Vec3 axis = trace->is_function ? (Vec3){0, edge.step.y, 0} : edge.step;
    edge.share_of = vec3_scale(axis, 1 / (vec3_dot(axis, axis) + 1e-300));
    double largest2 = builder->outline->margin * builder->outline->margin;
    const size_t stride = (last - first) / COARSE_PROBES;
    size_t cut = first;
    if (stride > 2)
        cut = farthest(&trace->points, &edge, first + stride, last, stride, first, &largest2);
    if (cut != first)
        return farthest(&trace->points, &edge, cut - stride + 1, min_size(cut + stride, last), 1,
                        cut, &largest2);
    return farthest(&trace->points, &edge, first + 1, last, 1, first, &largest2);
}

/* Adds the vertices after `first`, up to and including `last`. */
static bool simplify(Builder *builder, size_t first, size_t last, int depth) {
    size_t cut = find_cut(builder, first, last);
    if (cut == first)
        return add_vertex(builder, last);
    if (depth > LOPSIDED_DEPTH) /* keeps the time at n log n */
        cut = (first + last) / 2;
    return simplify(builder, first, cut, depth + 1) && simplify(builder, cut, last, depth + 1);
}

/* Cutting at the farthest point can leave a vertex in the middle of a straight run, where it would
 * hide the corner beside it. */
static void drop_idle_vertices(const Builder *builder) {
    Outline *outline = builder->outline;
    size_t *vertices = outline->vertices, kept = 1;
    for (size_t i = 1, dropped = 0; i + 1 < outline->count; i++) {
        const size_t before = vertices[kept - 1], after = vertices[i + 1];
        double share;
        const double distance2 = trace_segment_distance2(
            builder->trace, trace_point(builder->trace, before), trace_point(builder->trace, after),
            trace_point(builder->trace, vertices[i]), &share);
        const bool idle = dropped < 4 && outline->count > 6 &&
                          distance2 < outline->margin * outline->margin &&
                          find_cut(builder, before, after) == before;
        dropped = idle ? dropped + 1 : 0;
        if (!idle)
            vertices[kept++] = vertices[i];
    }
    vertices[kept] = vertices[outline->count - 1];
    outline->count = kept + 1;
}

bool outline_create(Outline *outline, const Trace *trace, double margin) {
    *outline = (Outline){.margin = margin};
    Builder builder = {trace, outline, 0};
    const size_t last = trace->points.count - !trace->closed;
    bool built = add_vertex(&builder, 0);
    if (trace->closed) { /* at least a triangle's worth of length, however wide the margin */
        const Edge start = {.start = trace_point(trace, 0)};
        const size_t opposite =
            farthest(&trace->points, &start, 1, last, 1 + last / 64, 1, &(double){0});
        built =
            built && simplify(&builder, 0, opposite, 0) && simplify(&builder, opposite, last, 0);
    } else {
        built = built && simplify(&builder, 0, last, 0);
    }
    if (built)
        drop_idle_vertices(&builder);
    for (size_t edge = 0; built && edge + 1 < outline->count; edge++)
        outline->length += outline_edge_length(outline, trace, edge);
    return built;
}

void outline_free(Outline *outline) {
    free(outline->vertices);
    *outline = (Outline){0};
}
