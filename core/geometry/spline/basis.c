#include "geometry/spline/basis.h"

#include <string.h>

size_t basis_span(const double *knots, size_t count, int degree, double t) {
    size_t low = (size_t)degree, high = count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (t >= knots[middle])
            low = middle;
        else
            high = middle;
    }
    while (low > (size_t)degree && knots[low] == knots[count])
        low--;
    while (low + 1 < count && knots[low] == knots[low + 1])
        low++;
    return low;
}

/* One step of Cox and de Boor's recurrence, in place: from degree - 1 to `degree`. */
static inline void raise_values(const double *knots, size_t degree, size_t span, double t,
                                double *values) {
    double carried = 0;
    for (size_t j = 0; j < degree; j++) {
        const double left = knots[span + 1 + j - degree], right = knots[span + 1 + j];
        const double share = values[j] / (right - left);
        values[j] = carried + (right - t) * share;
        carried = (t - left) * share;
    }
    values[degree] = carried;
}

/* The same step for derivatives: D N(i, p) = p N(i, p-1) / (u[i+p] - u[i]) - the next such term. */
static inline void raise_derivatives(const double *knots, size_t degree, size_t span,
                                     double *values) {
    double carried = 0;
    for (size_t j = 0; j < degree; j++) {
        const double share =
            (double)degree * values[j] / (knots[span + 1 + j] - knots[span + 1 + j - degree]);
        values[j] = carried - share;
        carried = share;
    }
    values[degree] = carried;
}

void basis_values(const double *knots, int degree, size_t span, double t, double *values) {
    values[0] = 1;
    for (size_t p = 1; p <= (size_t)degree; p++)
        raise_values(knots, p, span, t, values);
}

void basis_derivatives(const double *knots, int degree, size_t span, double t, int highest,
                       double values[][SPLINE_MAX_ORDER]) {
    for (int k = degree + 1; k <= highest; k++)
        memset(values[k], 0, sizeof values[k]);
    values[0][0] = 1;
    for (int p = 1; p <= degree; p++) {
        const int k = degree - p + 1; /* this derivative starts from the basis of degree p - 1 */
        if (k <= highest) {
            memcpy(values[k], values[0], (size_t)p * sizeof(double));
            for (int q = p; q <= degree; q++)
                raise_derivatives(knots, (size_t)q, span, values[k]);
        }
        raise_values(knots, (size_t)p, span, t, values[0]);
    }
}

void basis_uniform_knots(double *knots, size_t count, int degree, double low, double high) {
    const size_t p = (size_t)degree;
    for (size_t i = 0; i <= p; i++) {
        knots[i] = low;
        knots[count + i] = high;
    }
    for (size_t i = p + 1; i < count; i++)
        knots[i] = low + (high - low) * (double)(i - p) / (double)(count - p);
}
