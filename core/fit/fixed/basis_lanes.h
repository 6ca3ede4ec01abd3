/* The B-spline basis of one span at LANES parameters at once. */
#pragma once

#include "geometry/spline/basis.h"
#include "linalg/lanes.h"

typedef struct {
    const double *knots; /* from the span's left knot */
    double inverses[SPLINE_MAX_DEGREE * SPLINE_MAX_ORDER / 2];
} SpanBasis;

/* The divisions of Cox and de Boor's recurrence, done once for a span that is not empty. */
LANES_INLINE void span_basis_prepare(SpanBasis *basis, const double *knots, int degree,
                                     size_t span) {
    basis->knots = knots + span;
    for (int p = 1, k = 0; p <= degree; p++)
        for (int j = 0; j < p; j++)
            basis->inverses[k++] = 1 / (basis->knots[j + 1] - basis->knots[j + 1 - p]);
}

LANES_INLINE void span_basis_values(const SpanBasis *basis, int degree, Lanes t, Lanes *values) {
    values[0] = lanes_all(1);
    for (int p = 1, k = 0; p <= degree; p++) {
        Lanes carried = lanes_all(0);
        for (int j = 0; j < p; j++) {
            const Lanes share = values[j] * basis->inverses[k++];
            values[j] = carried + (basis->knots[j + 1] - t) * share;
            carried = (t - basis->knots[j + 1 - p]) * share;
        }
        values[p] = carried;
    }
}

/* All bits set in the first `count` lanes. */
LANES_INLINE LaneMask first_lanes(size_t count) {
    return ((LaneMask){0, 1, 2, 3} - (int64_t)count) >> 63;
}
