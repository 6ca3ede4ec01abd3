/* Clamped B-spline curves. A function y = f(x) is a curve of dimension 1 over x. */
#pragma once

#include "base/vec3.h"
#include "geometry/spline/basis.h"

#include <stdbool.h>

/* Owns its arrays. Functions that allocate return false when memory runs out. */
typedef struct {
    int degree;
    int dim;         /* 1 to 3 */
    size_t count;    /* control points */
    double *knots;   /* count + degree + 1 */
    double *control; /* count * dim */
    bool closed;     /* the ends coincide */
} Curve;

/* With zeroed knots and control points. */
bool curve_create(Curve *curve, int degree, int dim, size_t count);
bool curve_copy(Curve *copy, const Curve *curve);
void curve_free(Curve *curve);

static inline double curve_start(const Curve *curve) {
    return curve->knots[curve->degree];
}

static inline double curve_end(const Curve *curve) {
    return curve->knots[curve->count];
}

static inline Vec3 curve_control(const Curve *curve, size_t index) {
    return vec3_load(curve->control + index * (size_t)curve->dim, curve->dim);
}

Vec3 curve_point(const Curve *curve, double t);

/* values[k] is the k-th derivative, for k = 0 to `highest` <= SPLINE_MAX_DEGREE. */
void curve_derivatives(const Curve *curve, double t, int highest, Vec3 *values);

/* The degree + 1 Bezier points of a span that is not empty. */
void curve_span_bezier(const Curve *curve, size_t span, Vec3 *points);

/* A span that is not empty as a polynomial in s from 0 to 1: powers[k] multiplies s^k. */
void curve_span_polynomial(const Curve *curve, size_t span, Vec3 *powers);

/* Makes `curve`, whose knots run on past both ends of its domain (as a periodic curve's do),
 * clamped without changing the shape. */
void curve_clamp(Curve *curve);

/* Arc length, by Gauss's rule on each span. */
double curve_length(const Curve *curve);

/* `count` parameters, two or more, that cut the curve into nearly equal lengths from end to end. */
void curve_even_parameters(const Curve *curve, size_t count, double *parameters);
