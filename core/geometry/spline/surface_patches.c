#include "geometry/spline/surface_patches.h"

#include <stdlib.h>

/* Taylor's coefficients of a span's functions about its middle. */
static void expand_span(const double *knots, int degree, size_t span, double *powers) {
    double values[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER];
    const double half = (knots[span + 1] - knots[span]) / 2;
    basis_derivatives(knots, degree, span, knots[span] + half, degree, values);
    double factor = 1;
    for (int k = 0; k <= degree; k++) {
        for (int j = 0; j <= degree; j++)
            *powers++ = values[k][j] * factor;
        factor *= half / (k + 1);
    }
}

static bool create_axis(Patches *patches, const Surface *surface, int axis) {
    const size_t degree = (size_t)surface->degree[axis], most = surface->count[axis] - degree;
    const size_t block = (degree + 1) * (degree + 1);
    const double *knots = surface->knots[axis];
    patches->breaks[axis] = malloc((most + 1) * sizeof(double));
    patches->first[axis] = malloc(most * sizeof(size_t));
    patches->basis[axis] = malloc(most * block * sizeof(double));
    if (!patches->breaks[axis] || !patches->first[axis] || !patches->basis[axis])
        return false;
    size_t count = 0;
    for (size_t span = degree; span < surface->count[axis]; span++) {
        if (!(knots[span + 1] > knots[span]))
            continue;
        expand_span(knots, (int)degree, span, patches->basis[axis] + count * block);
        patches->first[axis][count] = span - degree;
        patches->breaks[axis][count++] = knots[span];
    }
    patches->breaks[axis][count] = knots[surface->count[axis]];
    patches->spans[axis] = count;
    patches->degree[axis] = (int)degree;
    patches->closed[axis] = surface->closed[axis];
    return count > 0;
}

bool patches_create(Patches *patches, const Surface *surface, Vec3 origin) {
    *patches = (Patches){.origin = origin, .level = lanes_level()};
    const bool has_axes = create_axis(patches, surface, 0) && create_axis(patches, surface, 1);
    if (has_axes) {
        const size_t terms = (size_t)(surface->degree[0] + 1) * (size_t)(surface->degree[1] + 1);
        patches->coefficients = malloc(patches_count(patches) * terms * 3 * sizeof(double));
    }
    if (!has_axes || !patches->coefficients) {
        patches_free(patches);
        return false;
    }
    patches_update(patches, surface);
    return true;
}

static void expand_patch(const Patches *patches, const Surface *surface, size_t a, size_t b) {
    const size_t rows = (size_t)patches->degree[0] + 1, columns = (size_t)patches->degree[1] + 1;
    const double *along_u = patches->basis[0] + a * rows * rows;
    const double *along_v = patches->basis[1] + b * columns * columns;
    Vec3 partial[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER];
    for (size_t i = 0; i < rows; i++)
        for (size_t l = 0; l < columns; l++) {
            Vec3 sum = {0};
            for (size_t j = 0; j < columns; j++) {
                const Vec3 control =
                    surface_control(surface, patches->first[0][a] + i, patches->first[1][b] + j);
                sum = vec3_add_scaled(sum, along_v[l * columns + j],
                                      vec3_sub(control, patches->origin));
            }
            partial[i][l] = sum;
        }
    double *out = patches_polynomial(patches, a * patches->spans[1] + b);
    for (size_t k = 0; k < rows; k++)
        for (size_t l = 0; l < columns; l++) {
            Vec3 sum = {0};
            for (size_t i = 0; i < rows; i++)
                sum = vec3_add_scaled(sum, along_u[k * rows + i], partial[i][l]);
            vec3_store(sum, out + 3 * (k * columns + l), 3);
        }
}

void patches_update(Patches *patches, const Surface *surface) {
    for (size_t a = 0; a < patches->spans[0]; a++)
        for (size_t b = 0; b < patches->spans[1]; b++)
            expand_patch(patches, surface, a, b);
    patches->size = 0;
    for (size_t i = 0; i < surface->count[0] * surface->count[1]; i++)
        patches->size = max_double(
            patches->size, vec3_distance(vec3_load(surface->control + 3 * i, 3), patches->origin));
}

void patches_free(Patches *patches) {
    for (int axis = 0; axis < 2; axis++) {
        free(patches->breaks[axis]);
        free(patches->first[axis]);
        free(patches->basis[axis]);
    }
    free(patches->coefficients);
    *patches = (Patches){0};
}
