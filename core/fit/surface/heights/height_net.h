/* A spline of one value over the unit square, with its basis as a table of polynomials. */
#pragma once

#include "fit/surface/net/spans.h"
#include "geometry/spline/surface.h"
#include "linalg/lanes.h"

enum { SPAN_INDEX_BINS = 512 };

/* One direction of a net. */
typedef struct {
    int degree;
    size_t spans, count;
    double knots[FIT_MAX_SURFACE_SIDE + SPLINE_MAX_ORDER];
    double *basis; /* [span][power of (t - the span's start)][function] */
    uint8_t first_span[SPAN_INDEX_BINS + 1];
} HeightAxis;

/* Owns its arrays; starts as {0}. */
typedef struct {
    HeightAxis axes[2];
    double *coefficients; /* (i, j) is at i * axes[1].count + j */
} HeightNet;

/* The knots of a net that is yet to be made. */
typedef struct {
    int degree[2];
    size_t spans[2];
    double breaks[2][MOST_SPANS + 1];
} HeightKnots;

/* With zeroed coefficients. False when memory runs out; free the net either way. */
bool height_net_create(HeightNet *net, const HeightKnots *knots);
void height_net_free(HeightNet *net);
HeightKnots height_net_knots(const HeightNet *net);

static inline size_t height_net_size(const HeightNet *net) {
    return net->axes[0].count * net->axes[1].count;
}

static inline const double *axis_breaks(const HeightAxis *axis) {
    return axis->knots + axis->degree;
}

/* The place at which a coefficient has the most say. */
double axis_greville(const HeightAxis *axis, size_t index);

/* For t in [0, 1]. */
static inline size_t axis_span(const HeightAxis *axis, double t) {
    size_t span = axis->first_span[(int)(t * SPAN_INDEX_BINS)];
    while (span + 1 < axis->spans && t >= axis_breaks(axis)[span + 1])
        span++;
    return span;
}

/* The functions that live on a span. `order` is the axis's degree + 1, which a caller may know at
 * compile time. */
LANES_INLINE void axis_basis(const HeightAxis *axis, int order, size_t span, double t,
                             double *restrict values) {
    const double *terms = axis->basis + span * (size_t)(order * order);
    const double s = t - axis_breaks(axis)[span];
    for (int j = 0; j < order; j++)
        values[j] = terms[(order - 1) * order + j];
    for (int power = order - 2; power >= 0; power--)
        for (int j = 0; j < order; j++)
            values[j] = values[j] * s + terms[power * order + j];
}

LANES_INLINE double height_net_value_of_order(const HeightNet *net, int p, int q, double u,
                                              double v) {
    const size_t a = axis_span(net->axes, u), b = axis_span(net->axes + 1, v);
    double along_u[SPLINE_MAX_ORDER], along_v[SPLINE_MAX_ORDER], row[SPLINE_MAX_ORDER], sum = 0;
    axis_basis(net->axes, p, a, u, along_u);
    axis_basis(net->axes + 1, q, b, v, along_v);
    const double *line = net->coefficients + a * net->axes[1].count + b;
    for (int j = 0; j < q; j++)
        row[j] = 0;
    for (int i = 0; i < p; i++, line += net->axes[1].count)
        for (int j = 0; j < q; j++)
            row[j] += along_u[i] * line[j];
    for (int j = 0; j < q; j++)
        sum += row[j] * along_v[j];
    return sum;
}

double height_net_value(const HeightNet *net, double u, double v);

/* How much the spline would change without an inner break. */
double height_net_importance(const HeightNet *net, int axis, size_t inner);

/* As a height map (geometry/spline/height_map.h) over the box of `size` at `low`, whose top is the
 * value 1. False when memory runs out. */
bool height_net_export(const HeightNet *net, Vec3 low, Vec3 size, Surface *map);
