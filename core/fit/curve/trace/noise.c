#include "fit/curve/trace/noise.h"

#include "base/order.h"

enum { PROBES = 300, STENCIL = 5 };

/* The fourth divided difference of five points over their own chord, scaled so that white noise
 * keeps its variance. Negative where the points do not advance along the chord. */
static double probe(const Scan *points, bool is_function, size_t first, size_t stride) {
    const Vec3 origin = scan_point(points, first);
    const Vec3 chord = vec3_sub(scan_point(points, first + (STENCIL - 1) * stride), origin);
    const Vec3 axis = is_function ? (Vec3){0, chord.y, 0} : chord;
    const double inverse_length2 = 1 / (vec3_dot(axis, axis) + 1e-300);
    double along[STENCIL];
    Vec3 across[STENCIL];
    for (size_t k = 0; k < STENCIL; k++) {
        const Vec3 offset = vec3_sub(scan_point(points, first + k * stride), origin);
        along[k] = vec3_dot(offset, axis) * inverse_length2;
        across[k] = vec3_add_scaled(offset, -along[k], axis);
        if (k > 0 && along[k] <= along[k - 1] + 1e-9)
            return -1;
    }
    Vec3 sum = {0};
    double norm2 = 0;
    for (int k = 0; k < STENCIL; k++) {
        double product = 1;
        for (int j = 0; j < STENCIL; j++)
            product *= j == k ? 1 : along[k] - along[j];
        const double factor = 1 / product;
        sum = vec3_add_scaled(sum, factor, across[k]);
        norm2 += factor * factor;
    }
    return sqrt(vec3_dot(sum, sum) / norm2);
}

/* The estimate from every `stride`-th point. Returns whether enough of those advance in order. */
static bool estimate_at(const Scan *points, bool is_function, size_t stride, double *estimate) {
    const size_t room = points->count - (STENCIL - 1) * stride, probes = min_size(PROBES, room);
    const bool two_axes = points->dim == 3;
    double values[PROBES];
    size_t found = 0;
    for (size_t i = 0; i < probes; i++) {
        values[found] = probe(points, is_function, i * room / probes, stride);
        found += values[found] >= 0;
    }
    *estimate = found ? select_rank(values, found, found / 2) / (two_axes ? 1.177 : 0.6745) : 0;
    if (found && *estimate < 1e-14) /* rounded readings: most differences vanish */
        *estimate = select_rank(values, found, found * 3 / 4) / (two_axes ? 1.665 : 1.150);
    return 5 * found >= (is_function ? 2 : 4) * probes;
}

Noise noise_estimate(const Scan *points, bool is_function) {
    const size_t count = points->count;
    Noise noise = {0};
    /* Where the noise exceeds the spacing, neighbours are out of order: skip more of them. */
    for (size_t stride = 1; stride * NOISE_FEWEST_POINTS <= count; stride *= 2) {
        double estimate, coarser;
        const bool in_order = estimate_at(points, is_function, stride, &estimate);
        if (in_order || noise.sigma == 0)
            noise.sigma = estimate;
        if (!in_order)
            continue;
        /* Noise looks the same at twice the stride; what a cubic misses grows sixteenfold. */
        if (count >= 40 && 4 * stride * (STENCIL - 1) <= count) {
            estimate_at(points, is_function, 2 * stride, &coarser);
            noise.is_white = coarser < 1.8 * estimate;
        }
        return noise;
    }
    noise.is_white = count >= 200; /* no order at any stride */
    return noise;
}
