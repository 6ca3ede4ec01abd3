/* The algebra of LANES spans at a time, one in each lane: from control points and knots to
 * polynomials, and from the samples' moments back to each span's normal equations.
 *
 * A curve's span has the energy mean(e + e^2 / 4) with e = |C''|^2 / |C'|^2 in its own parameter.
 * It does not depend on size, counts turning and change of speed alike, and is unbounded at a cusp,
 * which a curve must pass to grow a loop. A function's span has the energy mean(f''^2). */
#pragma once

#include "fit/curve/solver/span_samples.h"

/* A span's unknowns: the coordinates of its control points, then its shape unknowns. Those are the
 * 2 * degree knots for a function, and the logarithms of the 2 * degree - 1 widths for a curve. */
enum {
    MAX_SHAPE_UNKNOWNS = 2 * SPLINE_MAX_DEGREE,
    MAX_SPAN_UNKNOWNS = 3 * SPLINE_MAX_ORDER + MAX_SHAPE_UNKNOWNS
};

static inline int span_shape_count(int degree, int dim) {
    return dim == 1 ? 2 * degree : 2 * degree - 1;
}

typedef struct {
    const Chain *chain;
    const Loss *loss;
    const Span *spans;
    size_t count; /* 1 to LANES */

    Lanes powers[3][SPLINE_MAX_ORDER]; /* set by span_block_shape */
    Lanes energy;
    LaneMask reverses; /* the span turns back on itself between two of the energy's nodes */

    Moments moments; /* read by span_block_equations */
    /* Set by it: the lower triangle, row after row, and the right side. */
    Lanes matrix[MAX_SPAN_UNKNOWNS * (MAX_SPAN_UNKNOWNS + 1) / 2], side[MAX_SPAN_UNKNOWNS];
} SpanBlock;

void span_block_shape(LanesLevel level, SpanBlock *block);
void span_block_equations(LanesLevel level, SpanBlock *block);
