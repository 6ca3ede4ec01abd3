/* A scan made ready for fitting: in order, without repeats, centred and scaled to about unit size.
 */
#pragma once

#include "base/scratch.h"
#include "fit/problem.h"

typedef struct {
    Scan points;      /* a function's are (y, x) by rising x; weights have a mean of 1 */
    uint32_t *source; /* each point's index in the scan */
    /* 1 / r^2 for a point that binds only within r tolerances; NULL where all are measured ones. */
    double *firmness;
    /* Like the scan: how far a stray among unordered points is from the rest, else zero. Or NULL.
     */
    float *stray_distances;
    bool is_function, closed;
    Vec3 origin,
        scale;        /* scan = origin + scale * trace, axis by axis; distances scale by scale.x */
    double domain[2]; /* of a function, in the trace's unit */
    double noise;     /* the estimated standard deviation on one axis, likewise */
    bool noise_is_white; /* it is scatter, and not the shape between sparse points */
    Scratch memory;
} Trace;

/* Also estimates the noise. Points of weight zero are left out unless a tolerance covers them. */
Status trace_create(Trace *trace, const FitProblem *problem, const Observer *observer,
                    Error *error);

/* Leaves out the points flagged in `dropped`, which is indexed like the trace and cleared again,
 * and flags them and their repeats in `set_aside`, which is indexed like the scan. Returns how many
 * it flagged there: at most `most`. */
size_t trace_drop(Trace *trace, bool *dropped, const Scan *scan, bool *set_aside, size_t most);

/* Finds the order of an unordered curve's points anew, which those that were dropped had bent. */
Status trace_reorder(Trace *trace, const FitProblem *problem, const Observer *observer,
                     Error *error);

void trace_free(Trace *trace);

/* An index up to one lap past the end wraps. */
static inline Vec3 trace_point(const Trace *trace, size_t index) {
    return scan_point(&trace->points,
                      index < trace->points.count ? index : index - trace->points.count);
}

/* Whether a signed index names a point: in a closed trace any does. */
static inline bool trace_has(const Trace *trace, ptrdiff_t index) {
    return trace->closed || (index >= 0 && (size_t)index < trace->points.count);
}

static inline size_t trace_wrap(const Trace *trace, ptrdiff_t index) {
    const ptrdiff_t lap = (ptrdiff_t)trace->points.count;
    return (size_t)(index >= 0 && index < lap ? index : (index % lap + lap) % lap);
}

static inline Vec3 trace_at(const Trace *trace, ptrdiff_t index) {
    return scan_point(&trace->points, trace_wrap(trace, index));
}

/* Of a step between points; for a function, in x. */
static inline double trace_length(const Trace *trace, Vec3 step) {
    return trace->is_function ? fabs(step.y) : vec3_norm(step);
}

static inline double trace_firmness(const Trace *trace, size_t index) {
    return trace->firmness ? trace->firmness[index] : 1;
}

/* A point of the trace in the scan's frame. */
Vec3 trace_to_scan(const Trace *trace, Vec3 point);

/* A direction of the scan as a unit vector of the trace; zero stays zero. */
Vec3 trace_direction(const Trace *trace, Vec3 direction);

/* The squared distance from a point to a segment (vertical for a function), and where along the
 * segment that is. */
static inline double trace_segment_distance2(const Trace *trace, Vec3 start, Vec3 end, Vec3 point,
                                             double *share) {
    const Vec3 edge = vec3_sub(end, start), offset = vec3_sub(point, start);
    const double along = trace->is_function
                             ? offset.y / (edge.y + 1e-300)
                             : vec3_dot(offset, edge) / (vec3_dot(edge, edge) + 1e-300);
    *share = clamp(along, 0, 1);
    const Vec3 rest = vec3_add_scaled(offset, -*share, edge);
    return trace->is_function ? rest.x * rest.x : vec3_dot(rest, rest);
}
