/* A spline lies within the hull of its coefficients, and so does each derivative within that of
 * their divided differences. A shape that those have therefore holds everywhere. */
#include "fit/conditions/rules.h"

#include "fit/options.h"

#include <string.h>

Row row_at(const Curve *spline, double t, int order) {
    const size_t span = basis_span(spline->knots, spline->count, spline->degree, t);
    Row row = {.first = span - (size_t)spline->degree, .count = (size_t)spline->degree + 1};
    if (order == 0) {
        basis_values(spline->knots, spline->degree, span, t, row.factors);
        return row;
    }
    double values[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER];
    basis_derivatives(spline->knots, spline->degree, span, t, order, values);
    memcpy(row.factors, values[order], row.count * sizeof(double));
    return row;
}

static Row normalised(Row row) {
    double largest = 1e-300;
    for (size_t k = 0; k < row.count; k++)
        largest = max_double(largest, fabs(row.factors[k]));
    for (size_t k = 0; k < row.count; k++)
        row.factors[k] /= largest;
    row.target = vec3_scale(row.target, 1 / largest);
    return row;
}

static Row seam_row(const Curve *spline, int order) {
    Row row = row_at(spline, curve_end(spline), order);
    const Row start = row_at(spline, curve_start(spline), order);
    for (size_t k = 0; k < start.count; k++)
        row.factors[row.count++] = -start.factors[k];
    return normalised(row);
}

/* Between Greville's abscissae of a coefficient and the next, times the degree. */
static double step_after(const Curve *spline, size_t index) {
    return spline->knots[index + (size_t)spline->degree + 1] - spline->knots[index + 1];
}

static size_t list_shape(const Rules *rules, const Curve *spline, Row *rows) {
    const unsigned shape = rules->shape;
    const double rise = shape & SHAPE_RISING ? 1 : -1, bend = shape & SHAPE_CONVEX ? 1 : -1;
    size_t count = 0;
    for (size_t i = 0; i < spline->count; i++) {
        if (shape & SHAPE_NONNEGATIVE)
            rows[count++] = (Row){i, 1, {1}, {rules->zero, 0, 0}};
        if (shape & (SHAPE_RISING | SHAPE_FALLING) && i + 1 < spline->count)
            rows[count++] = (Row){.first = i, .count = 2, .factors = {-rise, rise}};
        if (shape & (SHAPE_CONVEX | SHAPE_CONCAVE) && i + 2 < spline->count) {
            const double a = bend * step_after(spline, i + 1), b = bend * step_after(spline, i);
            rows[count++] = normalised((Row){.first = i, .count = 3, .factors = {a, -a - b, b}});
        }
    }
    return count;
}

bool rules_list(const Rules *rules, const Curve *spline, Scratch *scratch,
                Constraints *constraints) {
    const size_t count = rules->pin_count + (size_t)rules->seam_orders;
    Row *equal = SCRATCH(scratch, Row, count + 1);
    Row *at_least = SCRATCH(scratch, Row, rules->shape ? 3 * spline->count : 1);
    if (!equal || !at_least)
        return false;
    for (size_t n = 0; n < rules->pin_count; n++) {
        Row row = row_at(spline, rules->pins[n].t, rules->pins[n].order);
        row.target = rules->pins[n].value;
        equal[n] = normalised(row);
    }
    for (int order = 0; order < rules->seam_orders; order++)
        equal[rules->pin_count + (size_t)order] = seam_row(spline, order);
    *constraints = (Constraints){equal, at_least, count, list_shape(rules, spline, at_least)};
    return true;
}

void rules_round_off(unsigned shape, Curve *function) {
    double *values = function->control;
    for (size_t i = 0; i < function->count; i++) {
        if (shape & SHAPE_RISING && i > 0)
            values[i] = max_double(values[i], values[i - 1]);
        if (shape & SHAPE_FALLING && i > 0)
            values[i] = min_double(values[i], values[i - 1]);
        if (shape & SHAPE_NONNEGATIVE)
            values[i] = max_double(values[i], 0);
    }
}
