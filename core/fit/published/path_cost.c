#include "fit/published/path_cost.h"

/* A squared distance carries its sample's index in its lowest bits, so one minimum finds both. */
enum { INDEX_BITS = 14, INDEX_MASK = (1 << INDEX_BITS) - 1 };
_Static_assert(PATH_MAX_SAMPLES + LANES <= INDEX_MASK, "a sample's index must fit");

typedef struct {
    const PathCost *cost;
    PathSegment segment;
    double *costs;
} Measurement;

/* Samples past the end repeat the end point, so the last vector needs no mask. */
LANES_INLINE void sample_segment(const PathCost *cost, const Vec3 control[4], int dim) {
    double offsets[3][3];
    for (int j = 0; j < 3; j++)
        vec3_store(vec3_sub(control[j + 1], control[0]), offsets[j], 3);
    const double spacing = 1 / (double)cost->pieces;
    for (size_t at = 0; at <= cost->pieces + LANES; at += LANES) {
        const Lanes index = lanes_counting() + (double)at;
        const Lanes u = lanes_min(index * spacing, lanes_all(1)), v = 1 - u;
        for (int axis = 0; axis < dim; axis++)
            lanes_store(cost->samples[axis] + at,
                        u * (3 * v * (v * offsets[0][axis] + u * offsets[1][axis]) +
                             u * u * offsets[2][axis]));
    }
}

LANES_INLINE double polyline_length(const PathCost *cost, int dim) {
    Lanes length = lanes_all(0);
    for (size_t at = 0; at < cost->pieces; at += LANES) {
        Lanes squared = lanes_all(0);
        for (int axis = 0; axis < dim; axis++) {
            const double *samples = cost->samples[axis] + at;
            const Lanes step = lanes_load(samples + 1) - lanes_load(samples);
            squared += step * step;
        }
        double roots[LANES];
        lanes_store(roots, squared);
        for (int lane = 0; lane < LANES; lane++)
            roots[lane] = sqrt(roots[lane]);
        length += lanes_load(roots);
    }
    return lanes_sum(length);
}

LANES_INLINE size_t nearest_sample(const PathCost *cost, Vec3 point, int dim) {
    const double coordinates[] = {point.x, point.y, point.z};
    LaneMask least = (LaneMask)lanes_all(INFINITY), index = {0, 1, 2, 3};
    for (size_t at = 0; at <= cost->pieces; at += LANES, index += LANES) {
        Lanes squared = lanes_all(0);
        for (int axis = 0; axis < dim; axis++) {
            const Lanes offset = lanes_load(cost->samples[axis] + at) - coordinates[axis];
            squared += offset * offset;
        }
        const LaneMask excess = (((LaneMask)squared & ~(int64_t)INDEX_MASK) | index) - least;
        least += excess & (excess >> 63);
    }
    int64_t nearest = least[0];
    for (int lane = 1; lane < LANES; lane++)
        nearest = least[lane] < nearest ? least[lane] : nearest;
    return min_size((size_t)(nearest & INDEX_MASK), cost->pieces);
}

LANES_INLINE Vec3 sample_at(const PathCost *cost, size_t index) {
    return (Vec3){cost->samples[0][index], cost->samples[1][index], cost->samples[2][index]};
}

/* The squared distance to the polyline's piece from sample `from` to sample `to`. */
LANES_INLINE double piece_distance(const PathCost *cost, Vec3 point, size_t from, size_t to) {
    const Vec3 start = sample_at(cost, from), edge = vec3_sub(sample_at(cost, to), start);
    const Vec3 offset = vec3_sub(point, start);
    const double along = vec3_dot(offset, edge) / (vec3_dot(edge, edge) + 1e-300);
    const Vec3 across = vec3_add_scaled(offset, -clamp(along, 0, 1), edge);
    return vec3_dot(across, across);
}

LANES_INLINE void measure_in(Measurement *measurement, int dim) {
    const PathCost *cost = measurement->cost;
    const PathSegment *segment = &measurement->segment;
    const Scan *scan = cost->layout->scan;
    sample_segment(cost, segment->control, dim);
    double discrepancy = 0;
    for (size_t i = segment->first + 1; i < segment->last; i++) {
        const Vec3 point = vec3_sub(scan_point(scan, i), segment->control[0]);
        const size_t k = nearest_sample(cost, point, dim);
        const double squared = min_double(piece_distance(cost, point, k, k > 0 ? k - 1 : 0),
                                          piece_distance(cost, point, k, k + 1));
        discrepancy += sqrt(scan_weight(scan, i) * squared);
    }
    measurement->costs[0] = discrepancy;
    measurement->costs[1] = polyline_length(cost, dim);
}

LANES_INLINE void measure_segment_body(Measurement *measurement) {
    if (measurement->cost->layout->scan->dim == 2)
        measure_in(measurement, 2);
    else
        measure_in(measurement, 3);
}

LANES_KERNEL(measure_segment, Measurement)

static size_t moved_total(const PathCost *cost) {
    return cost->moved_count == WALK_ALL ? cost->layout->segments : cost->moved_count;
}

static size_t moved_segment(const PathCost *cost, size_t k) {
    return cost->moved_count == WALK_ALL ? k : cost->moved[k];
}

static void copy_moved(const PathCost *cost, double *to, const double *from) {
    for (size_t k = 0; k < moved_total(cost); k++) {
        const size_t at = 2 * moved_segment(cost, k);
        memcpy(to + at, from + at, 2 * sizeof *to);
    }
}

static bool evaluate(void *context, const double *values, size_t changed, double costs[2]) {
    PathCost *cost = context;
    const PathLayout *layout = cost->layout;
    copy_moved(cost, cost->candidate, cost->accepted);
    cost->moved_count =
        changed == WALK_ALL ? WALK_ALL : path_segments_moved(layout, changed, cost->moved);
    for (size_t k = 0; changed != WALK_ALL && k < cost->moved_count; k++)
        if (!path_segment_allowed(layout, values, cost->moved[k]))
            return false;
    for (size_t k = 0; k < moved_total(cost); k++) {
        const size_t index = moved_segment(cost, k);
        Measurement measurement = {cost, path_segment(layout, values, index),
                                   cost->candidate + 2 * index};
        measure_segment(cost->level, &measurement);
    }
    /* Summed afresh, so that a path's costs do not depend on the way to it. */
    double discrepancy = 0, length = 0;
    for (size_t k = 0; k < layout->segments; k++) {
        discrepancy += cost->candidate[2 * k];
        length += cost->candidate[2 * k + 1];
    }
    costs[0] = discrepancy;
    costs[1] = length;
    return true;
}

static void accept_candidate(void *context) {
    PathCost *cost = context;
    copy_moved(cost, cost->accepted, cost->candidate);
}

bool path_cost_create(PathCost *cost, const PathLayout *layout, size_t samples,
                      WalkProblem *problem, Scratch *scratch) {
    *cost = (PathCost){
        .layout = layout,
        .pieces = samples,
        .accepted = SCRATCH(scratch, double, 2 * layout->segments),
        .candidate = SCRATCH(scratch, double, 2 * layout->segments),
        .level = lanes_level(),
    };
    for (int axis = 0; axis < 3; axis++)
        cost->samples[axis] = SCRATCH(scratch, double, samples + 2 * (size_t)LANES);
    *problem = (WalkProblem){
        .size = layout->size, .evaluate = evaluate, .accept = accept_candidate, .context = cost};
    return !scratch->failed;
}
