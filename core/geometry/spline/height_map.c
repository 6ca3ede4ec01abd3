#include "geometry/spline/height_map.h"

#include <stdatomic.h>

enum { CHUNK = 16384 };

static double greville(const Surface *map, int axis, size_t index) {
    const double *knots = map->knots[axis] + index + 1;
    double sum = 0;
    for (int k = 1; k < map->degree[axis]; k++)
        sum += knots[k] - knots[0];
    return knots[0] + sum / map->degree[axis];
}

void height_map_place(Surface *map) {
    for (size_t i = 0; i < map->count[0]; i++)
        for (size_t j = 0; j < map->count[1]; j++) {
            double *control = map->control + 3 * (i * map->count[1] + j);
            control[0] = greville(map, 0, i);
            control[1] = greville(map, 1, j);
        }
}

double height_map_value(const Surface *map, double x, double y) {
    const double at[2] = {x, y};
    double basis[2][SPLINE_MAX_ORDER], sum = 0;
    size_t first[2];
    for (int axis = 0; axis < 2; axis++) {
        const int degree = map->degree[axis];
        const size_t span = basis_span(map->knots[axis], map->count[axis], degree, at[axis]);
        basis_values(map->knots[axis], degree, span, at[axis], basis[axis]);
        first[axis] = span - (size_t)degree;
    }
    for (size_t i = 0; i <= (size_t)map->degree[0]; i++) {
        double row = 0;
        for (size_t j = 0; j <= (size_t)map->degree[1]; j++)
            row += basis[1][j] * surface_control(map, first[0] + i, first[1] + j).z;
        sum += basis[0][i] * row;
    }
    return sum;
}

typedef struct {
    const Surface *map;
    const Scan *scan;
    const Observer *observer;
    double *parameters, *residuals;
    atomic_bool cancelled;
} Measuring;

static void measure_chunk(void *argument, size_t chunk) {
    Measuring *job = argument;
    if (observer_stop(job->observer) == STOP_CANCEL) {
        job->cancelled = true;
        return;
    }
    for (size_t i = chunk * CHUNK; i < min_size((chunk + 1) * CHUNK, job->scan->count); i++) {
        const Vec3 point = scan_point(job->scan, i);
        vec3_store(point, job->parameters + 2 * i, 2);
        job->residuals[i] = point.z - height_map_value(job->map, point.x, point.y);
    }
}

Status height_map_residuals(const Surface *map, const Scan *scan, const Observer *observer,
                            double *parameters, double *residuals, Error *error) {
    Measuring job = {.map = map, .scan = scan, .observer = observer};
    job.parameters = parameters;
    job.residuals = residuals;
    observer_parallel(observer, (scan->count + CHUNK - 1) / CHUNK, measure_chunk, &job);
    return job.cancelled ? FAIL_CANCELLED(error) : STATUS_OK;
}

void height_map_to_surface(Surface *map, Curve *loops, size_t loop_count, double height_factor) {
    for (size_t i = 0; i < map->count[0] * map->count[1]; i++)
        map->control[3 * i + 2] *= height_factor;
    for (size_t axis = 0; axis < 2; axis++) {
        double *knots = map->knots[axis];
        const double low = knots[0], width = knots[map->count[axis]] - low;
        for (size_t i = 0; i <= map->count[axis] + (size_t)map->degree[axis]; i++)
            knots[i] = (knots[i] - low) / width;
        for (size_t n = 0; n < loop_count; n++)
            for (size_t i = axis; i < 2 * loops[n].count; i += 2)
                loops[n].control[i] = (loops[n].control[i] - low) / width;
    }
}
