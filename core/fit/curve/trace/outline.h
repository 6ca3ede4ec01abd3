/* A polygon through few of a trace's points that passes near all of them (Douglas and Peucker). It
 * gives a length that noise does not inflate, and shows where the detail is. */
#pragma once

#include "fit/curve/trace/trace.h"

typedef struct {
    size_t *vertices; /* rising from 0; a closed trace's last is its count: point 0 again */
    size_t count;
    double margin; /* no point is farther from its edge */
    double length; /* for a function, in x */
} Outline;

/* The margin for a fit to a tolerance: wider where noise would pass for detail. */
static inline double outline_margin(const Trace *trace, double tolerance) {
    return clamp(trace->noise_is_white ? 6 * trace->noise : 0, tolerance, 2 * tolerance);
}

/* False without memory. */
bool outline_create(Outline *outline, const Trace *trace, double margin);
void outline_free(Outline *outline);

static inline double outline_edge_length(const Outline *outline, const Trace *trace, size_t edge) {
    const Vec3 step = vec3_sub(trace_point(trace, outline->vertices[edge + 1]),
                               trace_point(trace, outline->vertices[edge]));
    return trace->is_function ? step.y : vec3_norm(step);
}
