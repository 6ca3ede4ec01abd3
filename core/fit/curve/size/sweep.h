/* Measures the points of a trace that lie between the samples, and picks new samples among them. */
#pragma once

#include "fit/curve/size/additions.h"
#include "fit/curve/trace/trace.h"

typedef enum {
    SWEEP_ENVELOPE,  /* the extremes of the noise in each gap: they decide the largest distance */
    SWEEP_OFFENDERS, /* each gap's farthest point, if it is near the limit or beyond */
    SWEEP_MEANS,   /* one sample for each gap's mean, with its weight: they decide least squares */
    SWEEP_MIDDLES, /* beside spans with few samples, each gap's middle, with a foot in proportion */
    SWEEP_CHECK,   /* none */
} SweepKind;

/* Returns the largest squared distance among those points. `limit` is a distance. */
double sweep_trace(const Chain *chain, const Trace *trace, SweepKind kind, double limit,
                   const Observer *observer, Additions *additions);
