/* Between a chain in a trace's frame and a model in the scan's. */
#pragma once

#include "fit/curve/solver/chain.h"
#include "fit/curve/trace/trace.h"

/* The control points of the model that a chain becomes, or the segments of a path. */
size_t chain_model_size(const Chain *chain);

/* A curve's knots run from 0 to 1. A ring is opened at a corner if it has one, and otherwise at the
 * knot before its first point. False without memory. */
bool chain_to_model(const Chain *chain, const Trace *trace, const FitProblem *problem,
                    Model *model);
