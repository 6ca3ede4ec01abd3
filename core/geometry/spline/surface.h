/* Clamped tensor-product B-spline surfaces in space. Index 0 is u and index 1 is v. */
#pragma once

#include "base/vec3.h"
#include "geometry/spline/basis.h"

#include <stdbool.h>

/* Owns its arrays. Functions that allocate return false when memory runs out. */
typedef struct {
    int degree[2];
    size_t count[2];
    double *knots[2];
    double *control; /* point (i, j) starts at 3 * (i * count[1] + j) */
    bool closed[2];
} Surface;

/* With zeroed knots and control points. */
bool surface_create(Surface *surface, const int degree[2], const size_t count[2]);
bool surface_copy(Surface *copy, const Surface *surface);
void surface_free(Surface *surface);

static inline Vec3 surface_control(const Surface *surface, size_t i, size_t j) {
    return vec3_load(surface->control + 3 * (i * surface->count[1] + j), 3);
}

/* A point with its first and second derivatives. */
typedef struct {
    Vec3 point, du, dv, duu, duv, dvv;
} SurfaceJet;

Vec3 surface_point(const Surface *surface, double u, double v);
SurfaceJet surface_jet(const Surface *surface, double u, double v);
