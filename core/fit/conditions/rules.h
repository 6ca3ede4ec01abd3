/* What a spline's conditions ask of its coefficients, as rows of a programme. */
#pragma once

#include "fit/conditions/programme.h"
#include "geometry/spline/curve.h"

/* A value, or a derivative, that the spline must have at a parameter. */
typedef struct {
    double t;
    int order;
    Vec3 value;
} Pin;

typedef struct {
    const Pin *pins;
    size_t pin_count;
    int seam_orders; /* how many derivatives, from the 0th on, agree at the two ends */
    unsigned shape;  /* bits of ShapeRule */
    double zero;     /* the value that SHAPE_NONNEGATIVE stays above */
} Rules;

/* The functions' derivatives of an order at t, with no target. */
Row row_at(const Curve *spline, double t, int order);

/* On the spline's knots. The equalities are the pins', in their order, and then the seam's. The
 * arrays come from `scratch`; false when memory runs out. */
bool rules_list(const Rules *rules, const Curve *spline, Scratch *scratch,
                Constraints *constraints);

/* Takes out what rounding has left against a function's shape. */
void rules_round_off(unsigned shape, Curve *function);
