/* The first chain of a fit: thinned samples at their arc length, and knots only at the marks. */
#pragma once

#include "fit/curve/solver/chain.h"
#include "fit/curve/trace/corners.h"

typedef struct {
    const Trace *trace;
    const Outline *outline;
    const Marks *marks;
    const FitOptions *options;
    size_t samples; /* about how many to take besides the outline's vertices */
} SeedPlan;

Sample trace_sample(const Trace *trace, size_t index, double foot);

/* A chain on the knots of a model, with every point as a sample. `parameters` are the scan's
 * points' on the model; NULL for a function. False without memory. */
bool seed_chain_like(Chain *chain, const Trace *trace, const FitOptions *options,
                     const Model *model, const double *parameters);

/* False without memory. The caller frees the chain either way. */
bool seed_chain(Chain *chain, const SeedPlan *plan);
