/* The classical choices of point parameters and knots (Piegl and Tiller, The NURBS Book, ch. 9). */
#pragma once

#include "fit/problem.h"

/* Rising from 0 to 1; on a closed curve 1 is the first point again. */
void classical_curve_parameters(const Scan *scan, Parameterization rule, bool closed,
                                double *parameters);

/* One parameter a row (axis 0) or column (axis 1) of a grid, from 0 to 1: the mean over the grid's
 * lines. False when memory runs out. */
bool classical_grid_parameters(const Scan *scan, Parameterization rule, int axis,
                               double *parameters);

/* A point's row (axis 0) or column (axis 1). */
static inline size_t grid_position(const Scan *scan, size_t point, int axis) {
    const size_t cell = scan->cells ? scan->cells[point] : point;
    return axis == 0 ? cell / scan->grid[1] : cell % scan->grid[1];
}

/* A clamped knot vector in the making. */
typedef struct {
    double *values; /* count + degree + 1 */
    size_t count;   /* control points */
    int degree;
    double low, high;
} KnotVector;

/* Fills the whole vector by a rule; `options` holds the given knots. De Boor's rule puts equally
 * many of the `count` rising `parameters` into each span. */
void knots_place(const KnotVector *knots, KnotRule rule, const FitOptions *options,
                 const double *parameters, size_t count);

/* The least distance between knots that must differ. */
double knots_least_gap(double low, double high);

/* Moves rising interior knots by a hair where more than `degree` coincide or one lies on an end,
 * so that the spline is continuous and valid in CAD. */
void knots_separate(const KnotVector *knots);

/* Replaces the outer knots by those of a periodic spline. Needs count >= 2 * degree. */
void knots_wrap(const KnotVector *knots);
