/* Changes to a net's size and knots, each chosen by trying it. */
#pragma once

#include "fit/surface/solver/surface_solver.h"

/* The sizes that a net may take. A Bezier net changes its degrees instead of its spans. */
typedef struct {
    size_t least[2], most[2]; /* control points along each direction */
    size_t total;
    bool bezier;
} SizeLimits;

typedef struct {
    bool done;
    double merit; /* the power of the size by which the error fell */
} Growth;

/* Enlarges the direction that gains more by about `share` of its spans. */
Growth knots_grow(Solver *solver, const SizeLimits *room, Motion motion, double share,
                  Trial *trial);

/* Moves knots towards the larger errors, and keeps the result if it is better. */
bool knots_respace(Solver *solver, int axis, Trial *trial);

/* The best of the ways to make do with `fewer` control points along an axis. */
bool knots_shrink(Solver *solver, const SizeLimits *room, int axis, size_t fewer,
                  const Trial *trial, Trial *smaller);

/* Inserts knots, without solving, until the net has the most control points that it may. */
void knots_fill(Solver *solver, const SizeLimits *room, Trial *trial);
