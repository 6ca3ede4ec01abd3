/* Measures a window of the chain: polynomials, feet, and the loss. */
#pragma once

#include "fit/curve/solver/workspace.h"

/* Updates the spans' polynomials, moves feet (also from span to span) and sets the nodes' errors.
 * The first call of a solve also notes the spans' lengths. */
Cost evaluate_window(Workspace *workspace, bool first_call);
