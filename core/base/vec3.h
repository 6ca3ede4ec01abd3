/* Points and directions as values, and the scalar helpers that go with them. */
#pragma once

#include <math.h>
#include <stddef.h>

#define PI 3.14159265358979323846

typedef struct {
    double x, y, z;
} Vec3;

static inline double min_double(double a, double b) {
    return a < b ? a : b;
}

static inline double max_double(double a, double b) {
    return a > b ? a : b;
}

static inline double clamp(double value, double low, double high) {
    return min_double(max_double(value, low), high);
}

static inline size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

/* Missing coordinates are zero. */
static inline Vec3 vec3_load(const double *values, int dim) {
    return (Vec3){values[0], dim > 1 ? values[1] : 0, dim > 2 ? values[2] : 0};
}

static inline void vec3_store(Vec3 v, double *values, int dim) {
    values[0] = v.x;
    if (dim > 1)
        values[1] = v.y;
    if (dim > 2)
        values[2] = v.z;
}

static inline double vec3_axis(Vec3 v, int axis) {
    return axis == 0 ? v.x : axis == 1 ? v.y : v.z;
}

static inline Vec3 vec3_add(Vec3 a, Vec3 b) {
    return (Vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline Vec3 vec3_sub(Vec3 a, Vec3 b) {
    return (Vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline Vec3 vec3_scale(Vec3 a, double factor) {
    return (Vec3){a.x * factor, a.y * factor, a.z * factor};
}

/* a + factor * b */
static inline Vec3 vec3_add_scaled(Vec3 a, double factor, Vec3 b) {
    return (Vec3){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline double vec3_dot(Vec3 a, Vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vec3 vec3_cross(Vec3 a, Vec3 b) {
    return (Vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vec3_norm(Vec3 a) {
    return sqrt(vec3_dot(a, a));
}

static inline double vec3_distance(Vec3 a, Vec3 b) {
    return vec3_norm(vec3_sub(a, b));
}

/* The zero vector stays zero. */
static inline Vec3 vec3_unit(Vec3 a) {
    const double length = vec3_norm(a);
    return length > 0 ? vec3_scale(a, 1 / length) : a;
}

/* Some unit vector at right angles to `a`. */
static inline Vec3 vec3_perpendicular(Vec3 a) {
    const Vec3 other = fabs(a.x) <= fabs(a.y) ? (Vec3){1, 0, 0} : (Vec3){0, 1, 0};
    return vec3_unit(vec3_add_scaled(other, -vec3_dot(other, a) / vec3_dot(a, a), a));
}
