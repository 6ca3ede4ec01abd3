/* Levenberg and Marquardt's method on a window's control points P and knots k together:
 *
 *   minimise over P, k   sum_i (s w_i z_i + z_i^m)  +  f sum_spans energy  +  restraints
 *   with                 z_i = |C(t_i) - x_i|^2 / unit^2
 *
 * The foot t_i is the parameter of the point of C nearest to x_i, and is eliminated (Golub and
 * Pereyra's variable projection). s, m and f are in loss.h, the energy is in span_block.h. */
#pragma once

#include "fit/curve/solver/workspace.h"

/* When to stop. Errors are squared distances, as in Cost. */
typedef struct {
    int steps;
    double gain;     /* a step that lowers the loss by a smaller share is the last */
    double enough;   /* stop as soon as the worst error is no larger */
    double hopeless; /* stop when the lower bound is not on its way below this; zero for never */
} Goal;

/* Never raises the loss. False without memory. */
bool solve_window(Workspace *workspace, Chain *chain, Window window, Loss loss, Goal goal,
                  Cost *cost);

/* Fills the normal equations of an open, just evaluated workspace: `side` is minus half the loss's
 * gradient. */
void solver_assemble(Workspace *workspace);

/* Adds `step` to the unknowns. */
void solver_apply_step(Workspace *workspace);
