/* Levenberg-Marquardt on a window's control points and knots together. The feet are eliminated:
 * each follows its nearest point. */
#pragma once

#include "fit/curve/workspace.h"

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
