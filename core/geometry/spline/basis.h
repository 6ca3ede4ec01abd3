/* B-spline basis functions. `count` functions of a degree have count + degree + 1 knots. */
#pragma once

#include <stddef.h>

enum { SPLINE_MAX_DEGREE = 9, SPLINE_MAX_ORDER = SPLINE_MAX_DEGREE + 1 };

/* The span s, degree <= s < count, with knots[s] <= t < knots[s + 1]. A parameter at or past either
 * end of the domain gets the nearest span that is not empty. */
size_t basis_span(const double *knots, size_t count, int degree, double t);

/* The degree + 1 functions that live on a span: values[j] is N(span - degree + j) at t. */
void basis_values(const double *knots, int degree, size_t span, double t, double *values);

/* The same with derivatives: values[k][j] is the k-th, for k = 0 to `highest`. */
void basis_derivatives(const double *knots, int degree, size_t span, double t, int highest,
                       double values[][SPLINE_MAX_ORDER]);

/* Fills a clamped knot vector on [low, high] with evenly spaced interior knots. */
void basis_uniform_knots(double *knots, size_t count, int degree, double low, double high);
