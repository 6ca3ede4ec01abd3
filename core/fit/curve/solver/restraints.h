/* The terms of the loss that belong to nodes and not to samples: anchors at ends and corners, end
 * tangents, and a weak pull of a curve's widths towards its spans' lengths, which keeps the
 * parameter close to arc length. */
#pragma once

#include "fit/curve/solver/workspace.h"

/* The larger squared distance of a span's two ends from their anchors. */
double restraints_anchor_error(const Chain *chain, size_t index);

double restraints_cost(const Workspace *workspace);

/* Adds them to the normal equations. */
void restraints_assemble(const Workspace *workspace);

/* Puts the second and the second-last control point back on the end tangents exactly. */
void restraints_align_tangents(Chain *chain);
