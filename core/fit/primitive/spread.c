#include "fit/primitive/spread.h"

#include "linalg/dense.h"

#include <float.h>

/* Sums of differences from a point that counts lose nothing to a far origin. */
static void find_centroid(const Scan *scan, Spread *spread) {
    Vec3 origin = {0}, sum = {0};
    for (size_t i = 0; i < scan->count; i++) {
        const double weight = scan_weight(scan, i);
        if (weight <= 0)
            continue;
        if (spread->count++ == 0)
            origin = scan_point(scan, i);
        spread->weight += weight;
        sum = vec3_add_scaled(sum, weight, vec3_sub(scan_point(scan, i), origin));
    }
    spread->centroid = vec3_add_scaled(origin, 1 / spread->weight, sum);
}

/* The covariance matrix in the spread's axes. */
static void find_moments(const Scan *scan, const Spread *spread, double moments[3][3]) {
    Vec3 rows[3] = {0};
    const double share = 1 / spread->weight;
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), spread->centroid);
        const Vec3 p = {vec3_dot(offset, spread->axes[0]), vec3_dot(offset, spread->axes[1]),
                        vec3_dot(offset, spread->axes[2])};
        const Vec3 weighted = vec3_scale(p, scan_weight(scan, i) * share);
        rows[0] = vec3_add_scaled(rows[0], p.x, weighted);
        rows[1] = vec3_add_scaled(rows[1], p.y, weighted);
        rows[2] = vec3_add_scaled(rows[2], p.z, weighted);
    }
    for (int k = 0; k < 3; k++)
        vec3_store(rows[k], moments[k], 3);
}

/* An eigensolver tells the two thin axes of a long strip apart only to the rounding of the long
 * one. A second pass, across the long axis, settles them. */
static void settle_thin_axes(const Scan *scan, Spread *spread) {
    double m[3][3];
    find_moments(scan, spread, m);
    const double mean = (m[1][1] + m[2][2]) / 2, half = (m[1][1] - m[2][2]) / 2;
    const double angle = scan->dim == 2 ? 0 : atan2(m[1][2], half) / 2;
    spread->axes[1] =
        vec3_add_scaled(vec3_scale(spread->axes[1], cos(angle)), sin(angle), spread->axes[2]);
    if (scan->dim == 3)
        spread->axes[2] = vec3_cross(spread->axes[0], spread->axes[1]);
    spread->widths[0] = sqrt(m[0][0]);
    spread->widths[1] = sqrt(mean + hypot(half, m[1][2]));
    spread->widths[2] = sqrt(max_double(0, mean - hypot(half, m[1][2])));
}

bool spread_measure(const Scan *scan, Spread *spread) {
    *spread = (Spread){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    find_centroid(scan, spread);
    double moments[3][3], values[3];
    find_moments(scan, spread, moments);
    spread->size = sqrt(moments[0][0] + moments[1][1] + moments[2][2]);
    if (!(spread->size > 0 && isfinite(spread->size)) || !dense_eigen(3, moments[0], values))
        return false;
    const Vec3 widest = spread->axes[0] = vec3_unit(vec3_load(moments[2], scan->dim));
    spread->axes[1] = scan->dim == 2 ? (Vec3){-widest.y, widest.x, 0} : vec3_perpendicular(widest);
    if (scan->dim == 3)
        spread->axes[2] = vec3_cross(widest, spread->axes[1]);
    settle_thin_axes(scan, spread);
    spread->resolution = 1e-12 * spread->size + 4 * DBL_EPSILON * vec3_norm(spread->centroid);
    return true;
}

void sample_append(Scan *sample, const Scan *scan, size_t index) {
    vec3_store(scan_point(scan, index), sample->coordinates + sample->count * (size_t)scan->dim,
               scan->dim);
    sample->weights[sample->count++] = scan_weight(scan, index);
}

static void append_outermost(Scan *sample, const Scan *scan, const Spread *spread) {
    size_t outermost[6] = {0};
    double reach[6] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), spread->centroid);
        for (size_t k = 0; k < 6 && scan_weight(scan, i) > 0; k++) {
            const double along = (k % 2 ? -1 : 1) * vec3_dot(offset, spread->axes[k / 2]);
            if (along > reach[k]) {
                reach[k] = along;
                outermost[k] = i;
            }
        }
    }
    for (size_t k = 0; k < 6; k++)
        sample_append(sample, scan, outermost[k]);
}

Scan sample_points(const Scan *scan, size_t limit, const Spread *spread, Scratch *scratch) {
    size_t available = 0;
    for (size_t i = 0; i < scan->count; i++)
        available += scan_weight(scan, i) > 0;
    const size_t wanted = min_size(limit, available);
    Scan sample = {.dim = scan->dim,
                   .coordinates = SCRATCH(scratch, double, 3 * (wanted + 6)),
                   .weights = SCRATCH(scratch, double, wanted + 6)};
    if (!sample.coordinates || !sample.weights)
        return sample;
    /* A random place in each run keeps the sample from falling in step with the scan lines. */
    Random random = random_seeded(1, 0);
    for (size_t run = 0, index = 0, rank = 0; run < wanted; run++) {
        const size_t first = run * available / wanted, next = (run + 1) * available / wanted;
        const size_t chosen = first + random_index(&random, next - first);
        while (scan_weight(scan, index) <= 0 || rank < chosen)
            rank += scan_weight(scan, index++) > 0;
        sample_append(&sample, scan, index);
    }
    if (spread && wanted < available)
        append_outermost(&sample, scan, spread);
    return sample;
}
