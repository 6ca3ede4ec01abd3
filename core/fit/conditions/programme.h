/* A banded quadratic programme in the coefficients c of a spline, for up to three coordinates:
 *
 *     minimise  sum w (row . c - target)^2   subject to   row . c = target,  row . c >= target
 *
 * Inequalities need a single coordinate. Coefficients should be of about unit size. */
#pragma once

#include "base/scratch.h"
#include "base/vec3.h"
#include "geometry/spline/basis.h"
#include "linalg/band.h"

enum { ROW_MAX_TERMS = 2 * SPLINE_MAX_ORDER };

/* `count` factors on the coefficients from `first` on, which go on at 0 after the last. */
typedef struct {
    size_t first, count;
    double factors[ROW_MAX_TERMS];
    Vec3 target;
} Row;

typedef struct {
    size_t size;
    int dim;
    bool wraps; /* some rows run from the last coefficients to the first */
    Band normal;
    double *side; /* a column for each coordinate */
} Squares;

typedef struct {
    const Row *equal, *at_least;
    size_t equal_count, at_least_count;
} Constraints;

/* For rows of up to `order` factors, or twice that across the wrap. The arrays come from `scratch`.
 */
bool squares_create(Squares *squares, size_t size, size_t order, int dim, bool wraps,
                    Scratch *scratch);
void squares_add(Squares *squares, const Row *row, double weight);

/* Writes size * dim coefficients, point by point. The inequalities hold, to rounding. Equalities
 * that cannot all be met are missed as little as possible. False when memory runs out. */
bool programme_solve(const Squares *squares, const Constraints *constraints, double *coefficients);

Vec3 row_value(const Row *row, const double *coefficients, size_t size, int dim);
