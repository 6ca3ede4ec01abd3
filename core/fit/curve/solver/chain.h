/* The spline as the solver sees it: a row or a ring of nodes, with the samples shared out among
 * them.
 *
 * Node i holds control point i and span i, which depends on the points i to i + degree and on the
 * widths (knot intervals) i - degree + 1 to i + degree - 1. A multiple knot is a run of spans of
 * width zero, and an open chain ends with `degree` of them. Since only ratios of widths matter, a
 * change stays local. */
#pragma once

#include "fit/curve/solver/sample_set.h"
#include "geometry/spline/basis.h"

enum { NO_UNKNOWN = -1 };

typedef struct {
    Vec3 point;
    Vec3 anchor; /* where an end or a corner belongs, if `anchored` */
    double width;
    double start;        /* functions: x at the start of the span */
    size_t first, count; /* the span's samples, which may wrap in a ring */
    double sse, worst;   /* weighted sum and largest of their squared distances, as last measured */
    double score;        /* for choosing among spans or knots: see knot_moves.h */
    int point_unknown, shape_unknown; /* in the running solve */
    bool reverses;                    /* the span has a cusp, as last measured */
    bool anchored;
    bool pinned;      /* the point stays */
    bool corner;      /* the knot at the span's start is never removed */
    bool start_fixed; /* functions: nor moved */
} Node;

typedef struct {
    int degree;
    int dim;             /* 1 for a function */
    size_t multiplicity; /* of an ordinary knot: 2 in a path, else 1 */
    bool closed;
    Vec3 tangent[2]; /* unit, at the start and the end, or zero; a function's is (dy, dx, 0) */
    Node *nodes;
    size_t count, capacity;
    SampleSet samples;
} Chain;

/* The nodes first to first + count - 1, wrapping in a ring; the first and last have a width. */
typedef struct {
    size_t first, count;
    bool whole;
} Window;

/* Node index + offset: wrapped in a ring, NULL past the ends of a row. */
static inline Node *chain_node(const Chain *chain, size_t index, ptrdiff_t offset) {
    const ptrdiff_t count = (ptrdiff_t)chain->count;
    ptrdiff_t at = (ptrdiff_t)index + offset;
    if (at >= 0 && at < count)
        return &chain->nodes[at];
    if (!chain->closed)
        return NULL;
    while (at < 0 || at >= count)
        at += at < 0 ? count : -count;
    return &chain->nodes[at];
}

static inline size_t chain_index(const Chain *chain, const Node *node) {
    return (size_t)(node - chain->nodes);
}

/* How many nodes away the next span with a width is, in `direction` (1 or -1): the multiplicity of
 * the knot between. Zero at the end of a row. */
size_t chain_gap(const Chain *chain, size_t index, int direction);

/* That span, or NULL. */
Node *chain_neighbour(const Chain *chain, size_t index, int direction);

/* True where a span ends, in `direction`, at a corner or at the end of the row. */
bool chain_is_sharp(const Chain *chain, size_t index, int direction);

/* Spans with a width. */
size_t chain_span_count(const Chain *chain);

/* The largest squared distance, and the weighted sum of them, as last measured. */
double chain_worst(const Chain *chain);
double chain_sse(const Chain *chain);
size_t chain_reversals(const Chain *chain);

Window chain_whole(const Chain *chain);

/* A span with up to `reach` more on either side. */
Window chain_around(const Chain *chain, size_t index, size_t reach);

/* A span as a polynomial on [-1, 1]: powers[k] multiplies s^k. */
void chain_span_polynomial(const Chain *chain, size_t index, Vec3 *powers);

/* A polynomial's value and first derivative. */
static inline Vec3 polynomial_at(const Vec3 *powers, int degree, double s, Vec3 *velocity) {
    Vec3 value = powers[degree], first = {0};
    for (int k = degree - 1; k >= 0; k--) {
        first = vec3_add_scaled(value, s, first);
        value = vec3_add_scaled(powers[k], s, value);
    }
    *velocity = first;
    return value;
}

/* A span's arc length, to about a part in a thousand. */
double chain_span_length(const Chain *chain, size_t index);

bool chain_reserve(Chain *chain, size_t count);

/* Inserts an ordinary knot in a span at `foot`, keeping the shape (Boehm). The left part keeps the
 * index. False without memory. */
bool chain_split(Chain *chain, size_t index, double foot);

bool chain_can_merge(const Chain *chain, size_t index);

/* Joins a span to the one before and returns the index of the result. The control points are only
 * a rough guess afterwards. */
size_t chain_merge(Chain *chain, size_t index);

void chain_free(Chain *chain);
