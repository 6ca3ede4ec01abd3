/* An edge of the outline is about as long as the shape stays within the tolerance of a line, and a
 * span of the model covers a few of them. A step that takes a good share of the edges nearby leaves
 * the span too few points to hold it. */
#include "fit/curve/trace/openings.h"

#include "base/order.h"
#include "fit/options.h"

#include <stdlib.h>

/* Such a step is above this share of those edges and, in a curve, above so many margins. */
static const double EDGE_SHARE = 0.25, MARGINS = 3;

/* With more than these, even the largest model has spans that hold several; the longest are kept.
 */
enum { MOST_OPENINGS = 2 * FIT_MAX_CURVE_CONTROL };

typedef struct {
    const Trace *trace;
    const Outline *outline;
    double shortest; /* step that counts */
    Openings *openings;
    size_t capacity;
} Finder;

static double step_length(const Trace *trace, size_t index) {
    return trace_length(trace, vec3_sub(trace_point(trace, index + 1), trace_point(trace, index)));
}

static bool drop_shorter_half(Finder *finder) {
    Openings *openings = finder->openings;
    double *lengths = malloc(openings->count * sizeof *lengths);
    if (!lengths)
        return false;
    for (size_t i = 0; i < openings->count; i++)
        lengths[i] = step_length(finder->trace, openings->items[i].index);
    finder->shortest = select_rank(lengths, openings->count, openings->count / 2);
    free(lengths);
    size_t kept = 0;
    for (size_t i = 0; i < openings->count; i++)
        if (step_length(finder->trace, openings->items[i].index) > finder->shortest)
            openings->items[kept++] = openings->items[i];
    openings->count = kept;
    return true;
}

static bool add_opening(Finder *finder, size_t index) {
    Openings *openings = finder->openings;
    if (openings->count == finder->capacity) {
        finder->capacity = 2 * finder->capacity + 64;
        Opening *grown = realloc(openings->items, finder->capacity * sizeof *grown);
        if (!grown)
            return false;
        openings->items = grown;
    }
    openings->items[openings->count++] = (Opening){.index = index};
    return openings->count < MOST_OPENINGS || drop_shorter_half(finder);
}

static double neighbour_length(const Finder *finder, size_t edge, int end) {
    const size_t edges = finder->outline->count - 1;
    if (!finder->trace->closed && edge == (end ? edges - 1 : 0))
        return INFINITY;
    return outline_edge_length(finder->outline, finder->trace,
                               (edge + (end ? 1 : edges - 1)) % edges);
}

static bool search_edge(Finder *finder, size_t edge) {
    const Trace *trace = finder->trace;
    const size_t first = finder->outline->vertices[edge],
                 last = finder->outline->vertices[edge + 1];
    const double own = outline_edge_length(finder->outline, trace, edge),
                 before = neighbour_length(finder, edge, 0),
                 after = neighbour_length(finder, edge, 1);
    const double least =
        max_double(finder->shortest, EDGE_SHARE * min_double(own, min_double(before, after)));
    for (size_t i = first; i < last; i++) {
        const Vec3 from = trace_point(trace, i), to = trace_point(trace, i + 1),
                   step = vec3_sub(to, from);
        if ((trace->is_function ? step.y * step.y : vec3_dot(step, step)) <= least * least)
            continue;
        /* A short neighbour counts less the farther away it is. */
        const double nearby =
            min_double(before + trace_length(trace, vec3_sub(from, trace_point(trace, first))),
                       after + trace_length(trace, vec3_sub(trace_point(trace, last), to)));
        if (trace_length(trace, step) > EDGE_SHARE * min_double(own, nearby) &&
            !add_opening(finder, i))
            return false;
    }
    return true;
}

bool openings_find(Openings *openings, const Trace *trace, const Outline *outline) {
    *openings = (Openings){0};
    Finder finder = {.trace = trace,
                     .outline = outline,
                     .shortest = trace->is_function ? 1e-7 : MARGINS * outline->margin + 1e-9,
                     .openings = openings};
    for (size_t edge = 0; edge + 1 < outline->count; edge++)
        if (!search_edge(&finder, edge))
            return false;
    return true;
}
