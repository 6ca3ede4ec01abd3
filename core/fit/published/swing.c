#include "fit/published/swing.h"

#include "fit/fixed/basis_lanes.h"

/* The points on either side of a span that count as around it. */
enum { NEIGHBOURS = 2, PLACES = 8 };

typedef struct {
    const CurveSystem *system;
    double sum;
} Swing;

/* Of a span that holds the points [begin, end), at PLACES places between the outermost points. */
LANES_INLINE double overshoot(const CurveSystem *system, size_t span, size_t begin, size_t end) {
    const Samples *samples = system->samples;
    const KnotVector *knots = &system->knots;
    const double from = max_double(knots->values[span], samples->x[0]);
    const double to = min_double(knots->values[span + 1], samples->x[samples->count - 1]);
    if (to <= from)
        return 0;
    double low = INFINITY, high = -INFINITY, farthest = 0;
    for (size_t i = begin - min_size(begin, NEIGHBOURS);
         i < min_size(end + NEIGHBOURS, samples->count); i++) {
        low = min_double(low, samples->values[0][i]);
        high = max_double(high, samples->values[0][i]);
    }
    SpanBasis basis;
    span_basis_prepare(&basis, knots->values, knots->degree, span);
    for (int first = 0; first < PLACES; first += LANES) {
        Lanes values[SPLINE_MAX_ORDER], y = lanes_all(0);
        const Lanes places = from + (to - from) / (PLACES - 1) * (lanes_counting() + (double)first);
        span_basis_values(&basis, knots->degree, places, values);
        for (size_t j = 0, degree = (size_t)knots->degree; j <= degree; j++)
            y += values[j] * system->normal.control[span - degree + j];
        for (int lane = 0; lane < LANES; lane++)
            farthest = max_double(farthest, fabs(y[lane] - (low + high) / 2));
    }
    return max_double(farthest - (high - low), 0);
}

LANES_INLINE void sum_swings_body(Swing *swing) {
    const CurveSystem *system = swing->system;
    const size_t degree = (size_t)system->knots.degree, count = system->samples->count;
    for (size_t span = degree, begin = 0, end = 0; span < system->knots.count;
         span++, begin = end) {
        while (end < count && system->parameters[end] < system->knots.values[span + 1])
            end++;
        const double excess = end - begin <= degree ? overshoot(system, span, begin, end) : 0;
        swing->sum += excess * excess;
    }
}

LANES_KERNEL(sum_swings, Swing)

double function_swing(const CurveSystem *system) {
    Swing swing = {system, 0};
    sum_swings(system->level, &swing);
    return swing.sum;
}
