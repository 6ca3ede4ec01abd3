#include "geometry/spline/surface.h"

#include <stdlib.h>
#include <string.h>

static size_t knot_count(const Surface *surface, int axis) {
    return surface->count[axis] + (size_t)surface->degree[axis] + 1;
}

bool surface_create(Surface *surface, const int degree[2], const size_t count[2]) {
    *surface = (Surface){.degree = {degree[0], degree[1]}, .count = {count[0], count[1]}};
    for (int axis = 0; axis < 2; axis++)
        surface->knots[axis] = calloc(knot_count(surface, axis), sizeof(double));
    surface->control = calloc(count[0] * count[1], 3 * sizeof(double));
    if (surface->knots[0] && surface->knots[1] && surface->control)
        return true;
    surface_free(surface);
    return false;
}

bool surface_copy(Surface *copy, const Surface *surface) {
    if (!surface_create(copy, surface->degree, surface->count))
        return false;
    for (int axis = 0; axis < 2; axis++) {
        memcpy(copy->knots[axis], surface->knots[axis], knot_count(surface, axis) * sizeof(double));
        copy->closed[axis] = surface->closed[axis];
    }
    memcpy(copy->control, surface->control,
           surface->count[0] * surface->count[1] * 3 * sizeof(double));
    return true;
}

void surface_free(Surface *surface) {
    free(surface->knots[0]);
    free(surface->knots[1]);
    free(surface->control);
    *surface = (Surface){0};
}

/* sums[a][b] is the derivative taken a times in u and b times in v, for a + b <= highest. */
static inline void evaluate(const Surface *surface, const double uv[2], int highest,
                            Vec3 sums[3][3]) {
    double basis[2][3][SPLINE_MAX_ORDER];
    size_t first[2];
    for (int axis = 0; axis < 2; axis++) {
        const int degree = surface->degree[axis];
        const size_t span =
            basis_span(surface->knots[axis], surface->count[axis], degree, uv[axis]);
        basis_derivatives(surface->knots[axis], degree, span, uv[axis], highest, basis[axis]);
        first[axis] = span - (size_t)degree;
    }
    /* Sums of differences lose nothing to a far origin. */
    const Vec3 origin = surface_control(surface, first[0], first[1]);
    for (size_t i = 0; i <= (size_t)surface->degree[0]; i++)
        for (int b = 0; b <= highest; b++) {
            Vec3 row = {0};
            for (size_t j = 0; j <= (size_t)surface->degree[1]; j++) {
                const Vec3 control = surface_control(surface, first[0] + i, first[1] + j);
                row = vec3_add_scaled(row, basis[1][b][j], vec3_sub(control, origin));
            }
            for (int a = 0; a + b <= highest; a++)
                sums[a][b] = vec3_add_scaled(sums[a][b], basis[0][a][i], row);
        }
    sums[0][0] = vec3_add(sums[0][0], origin);
}

Vec3 surface_point(const Surface *surface, double u, double v) {
    Vec3 sums[3][3] = {0};
    evaluate(surface, (double[]){u, v}, 0, sums);
    return sums[0][0];
}

SurfaceJet surface_jet(const Surface *surface, double u, double v) {
    Vec3 sums[3][3] = {0};
    evaluate(surface, (double[]){u, v}, 2, sums);
    return (SurfaceJet){sums[0][0], sums[1][0], sums[0][1], sums[2][0], sums[1][1], sums[0][2]};
}
