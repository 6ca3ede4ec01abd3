/* Sums over the samples of one span, LANES samples at a time. */
#pragma once

#include "fit/curve/solver/chain.h"
#include "fit/curve/solver/loss.h"
#include "linalg/lanes.h"

/* Calls a kernel with constants for the cubic cases, so that its loops unroll. */
#define FOR_DEGREE_AND_DIM(chain, kernel, argument)                                                \
    ((chain)->degree != 3 ? kernel(argument, (chain)->degree, (chain)->dim)                        \
     : (chain)->dim == 1  ? kernel(argument, 3, 1)                                                 \
     : (chain)->dim == 2  ? kernel(argument, 3, 2)                                                 \
                          : kernel(argument, 3, 3))

/* A foot may go this far at a smooth knot, which shows that it belongs to the next span. */
#define FOOT_OVERHANG 1.000001
#define LONGEST_FOOT_STEP 0.6
enum { MAX_FOOT_STEPS = 8 };

/* A span ready for its samples. */
typedef struct {
    size_t index;       /* of its node */
    const Vec3 *powers; /* its polynomial */
    double low, high;   /* how far a foot may go: to the end at a corner, else a little past it */
} Span;

typedef struct {
    double sse, worst;  /* as in Node */
    bool strays;        /* the term of excursions.h is at work; set by the caller */
    double heavy, dual; /* the sums of z^m and of z^(m-1) */
} SpanError;

/* Moves the feet to the nearest points of the polynomial (unless the loss is linear) and measures.
 */
SpanError span_measure(LanesLevel level, const Chain *chain, const Span *span, const Loss *loss);

enum { AXIS_PAIRS = 6, MOMENT_COUNT = 2 * SPLINE_MAX_DEGREE + 1 };

static inline int axis_pair(int a, int b) {
    return a >= b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a;
}

/* Half the loss's Gauss-Newton Hessian and descent direction with respect to a span's powers, for
 * LANES spans. The Hessian's entry for (axis a, s^k) and (axis b, s^l) is metric[pair(a, b)][k +
 * l]: each sample adds its metric, which leaves the tangent out because the foot is free to slide.
 */
typedef struct {
    Lanes metric[AXIS_PAIRS][MOMENT_COUNT];
    Lanes pull[3][SPLINE_MAX_ORDER];
} Moments;

/* Fills one lane, at feet that span_measure left. */
void span_moments(LanesLevel level, const Chain *chain, const Span *span, const Loss *loss,
                  Moments *moments, int lane);

/* One point's foot within [low, high], by Gauss-Newton steps from `*foot`. Returns point minus foot
 * point. */
Vec3 polynomial_foot(const Vec3 *powers, int degree, Vec3 point, double low, double high,
                     double *foot);
