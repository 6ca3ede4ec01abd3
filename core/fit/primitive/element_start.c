#include "fit/primitive/element_start.h"

#include "linalg/dense.h"

#include <string.h>

enum { MAX_TERMS = 10 };

/* Weighted means of products of terms, of which the first is the constant 1. */
typedef struct {
    size_t size;
    double m[MAX_TERMS][MAX_TERMS];
} Moments;

static void moments_add(Moments *moments, const double *terms, double weight) {
    for (size_t j = 0; j < moments->size; j++)
        for (size_t k = 0; k < moments->size; k++)
            moments->m[j][k] += weight * terms[j] * terms[k];
}

/* Gauss's elimination: leaves the moments of what the first `count` terms do not explain. */
static void moments_eliminate(Moments *moments, size_t count) {
    const double negligible = 1e-13 * moments->m[0][0];
    for (size_t pivot = 0; pivot < count; pivot++)
        for (size_t j = pivot + 1; j < moments->size && moments->m[pivot][pivot] > negligible; j++)
            for (size_t k = pivot + 1; k < moments->size; k++)
                moments->m[j][k] -=
                    moments->m[j][pivot] * moments->m[pivot][k] / moments->m[pivot][pivot];
}

/* The unit combination of `count` terms from `first` on with the least mean square. */
static bool moments_least(const Moments *moments, size_t first, size_t count, double *vector) {
    double matrix[MAX_TERMS * MAX_TERMS], values[MAX_TERMS];
    for (size_t j = 0; j < count; j++)
        memcpy(matrix + j * count, &moments->m[first + j][first], count * sizeof *matrix);
    if (!dense_eigen(count, matrix, values))
        return false;
    memcpy(vector, matrix, count * sizeof *vector);
    return true;
}

/* A point without its part along the axis, except on a sphere. */
static Vec3 section(const Element *element, Vec3 local) {
    const double height = element->kind == KIND_SPHERE ? 0 : vec3_dot(local, element->axis);
    return vec3_add_scaled(local, -height, element->axis);
}

/* Taubin's fit of square |p|^2 + linear . p + constant = 0 to the sections p, with a mean squared
 * gradient of 1. On a cone the constant is a quadratic in the height. */
static bool fit_sections(const Scan *scan, const Element *element, double *square, Vec3 *linear) {
    const Vec3 x = vec3_perpendicular(element->axis), y = vec3_cross(element->axis, x);
    const bool is_sphere = element->kind == KIND_SPHERE;
    const size_t first = element->kind == KIND_CONE ? 3 : 1, count = is_sphere ? 4 : 3;
    Moments moments = {.size = first + count};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 local = element_local(element, scan_point(scan, i)), p = section(element, local);
        const double height = vec3_dot(local, element->axis);
        double terms[MAX_TERMS] = {1, height, height * height};
        terms[first] = vec3_dot(p, p);
        vec3_store((Vec3){vec3_dot(p, x), vec3_dot(p, y), height}, terms + first + 1, 3);
        moments_add(&moments, terms, scan_weight(scan, i));
    }
    const double norm = 2 * sqrt(moments.m[0][first] / moments.m[0][0]);
    moments_eliminate(&moments, first);
    for (size_t j = 0; j < moments.size; j++) {
        moments.m[first][j] /= norm;
        moments.m[j][first] /= norm;
    }
    double v[4] = {0};
    if (!(norm > 0) || !moments_least(&moments, first, count, v))
        return false;
    *square = v[0] / norm;
    *linear = vec3_add_scaled(vec3_add_scaled(vec3_scale(x, v[1]), v[2], y), v[3], element->axis);
    return true;
}

/* Anchors the shape at the most central point that is not near its axis. */
static bool place_anchor(const Scan *scan, double square, Vec3 linear, Element *element) {
    double nearest = INFINITY;
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 p = element_local(element, scan_point(scan, i));
        const Vec3 gradient = vec3_add_scaled(linear, 2 * square, section(element, p));
        const double slope = vec3_norm(gradient);
        const double distance = vec3_dot(p, p) + (slope < 0.7 ? 1e6 * (1 - slope) : 0);
        if (slope > 0 && distance < nearest) {
            nearest = distance;
            element->anchor = p;
            element->radial = vec3_scale(gradient, 1 / slope);
            element->curvature = 2 * square / slope;
        }
    }
    if (element->kind == KIND_SPHERE && nearest < INFINITY)
        element->axis = vec3_perpendicular(element->radial);
    return nearest < INFINITY;
}

/* Keeps the axis, and moves the anchor onto the best straight profile of radius against height. */
static void fit_profile(const Scan *scan, Element *element) {
    Moments moments = {.size = 3};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(element_local(element, scan_point(scan, i)), element->anchor);
        const Vec3 p = section(element, offset);
        double stretch;
        const double excess = round_distance(element->curvature, vec3_dot(p, element->radial),
                                             vec3_dot(p, p), &stretch);
        moments_add(&moments, (double[MAX_TERMS]){1, excess, vec3_dot(offset, element->axis)},
                    scan_weight(scan, i));
    }
    const double excess = moments.m[0][1] / moments.m[0][0];
    const double height = moments.m[0][2] / moments.m[0][0];
    element->anchor = vec3_add_scaled(element->anchor, excess, element->radial);
    element->curvature /= 1 + element->curvature * excess;
    if (element->kind != KIND_SPHERE)
        element->anchor = vec3_add_scaled(element->anchor, height, element->axis);
    moments_eliminate(&moments, 1);
    if (element->kind == KIND_CONE)
        element->angle = atan2(2 * moments.m[1][2], moments.m[2][2] - moments.m[1][1]) / 2;
}

bool element_guess(const Scan *scan, Element *element) {
    double square;
    Vec3 linear;
    if (!fit_sections(scan, element, &square, &linear) ||
        !place_anchor(scan, square, linear, element))
        return false;
    fit_profile(scan, element);
    return isfinite(element->curvature);
}

/* In the spread's axes, each scaled to a width of 1. */
static Vec3 whitened(const Spread *spread, const double widths[3], Vec3 point) {
    const Vec3 offset = vec3_sub(point, spread->centroid);
    return (Vec3){vec3_dot(offset, spread->axes[0]) / widths[0],
                  vec3_dot(offset, spread->axes[1]) / widths[1],
                  vec3_dot(offset, spread->axes[2]) / widths[2]};
}

/* The principal directions of the best quadric, or of the best paraboloid over the points' plane,
 * which is the steadier on a shallow patch. Leaves `axes` as they are if there are none. */
static void quadric_axes(const Scan *scan, const Spread *spread, bool paraboloid, Vec3 *axes) {
    double w[3];
    for (int k = 0; k < 3; k++)
        w[k] = max_double(spread->widths[k], 1e-9 * spread->size);
    Moments moments = {.size = MAX_TERMS};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 p = whitened(spread, w, scan_point(scan, i));
        const double terms[] = {1,         p.x,       p.y,       p.z,       p.x * p.x,
                                p.x * p.y, p.y * p.y, p.x * p.z, p.y * p.z, p.z * p.z};
        moments_add(&moments, terms, scan_weight(scan, i));
    }
    moments_eliminate(&moments, 4);
    double q[6] = {0}, values[3];
    if (!moments_least(&moments, 4, paraboloid ? 3 : 6, q))
        return;
    const size_t size = paraboloid ? 2 : 3;
    const double form[3][3] = {
        {2 * q[0], q[1], q[3]}, {q[1], 2 * q[2], q[4]}, {q[3], q[4], 2 * q[5]}};
    double matrix[9];
    for (size_t j = 0; j < size; j++)
        for (size_t k = 0; k < size; k++)
            matrix[j * size + k] = form[j][k] * (spread->size / w[j]) * (spread->size / w[k]);
    if (!dense_eigen(size, matrix, values))
        return;
    for (size_t j = 0; j < size; j++) {
        axes[j] = (Vec3){0};
        for (size_t k = 0; k < size; k++)
            axes[j] = vec3_add_scaled(axes[j], matrix[j * size + k], spread->axes[k]);
    }
}

/* A measuring machine probes one section first. Leaves `axis` as it is if that has no normal. */
static void section_axis(const Scan *scan, Vec3 *axis) {
    if (scan->count < 3)
        return;
    const Vec3 first = scan_point(scan, 0);
    const Vec3 normal = vec3_cross(vec3_unit(vec3_sub(scan_point(scan, 1), first)),
                                   vec3_unit(vec3_sub(scan_point(scan, 2), first)));
    if (vec3_norm(normal) > 1e-6)
        *axis = vec3_unit(normal);
}

void element_guess_axes(const Scan *scan, const Spread *spread, Vec3 axes[START_MAX_AXES]) {
    for (size_t i = 0; i < START_SPECIAL_AXES; i++)
        axes[i] = spread->axes[i % 3];
    quadric_axes(scan, spread, false, axes + 3);
    quadric_axes(scan, spread, true, axes + 6);
    section_axis(scan, axes + 8);
    /* Fibonacci's spiral on a hemisphere. */
    const size_t count = START_MAX_AXES - START_SPECIAL_AXES;
    for (size_t i = 0; i < count; i++) {
        const double z = ((double)i + 0.5) / (double)count, ring = sqrt(1 - z * z);
        const double turn = (double)i * PI * (3 - sqrt(5));
        const Vec3 level = vec3_add_scaled(vec3_scale(spread->axes[0], ring * cos(turn)),
                                           ring * sin(turn), spread->axes[1]);
        axes[START_SPECIAL_AXES + i] = vec3_add_scaled(level, z, spread->axes[2]);
    }
}
