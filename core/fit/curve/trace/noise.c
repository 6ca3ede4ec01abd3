#include "fit/curve/trace/noise.h"

#include "base/order.h"

enum { PROBES = 300, STENCIL = 5, WINDOW_PROBES = 48 };

/* Windows of even noise differ by chance, but by less than this factor. */
static const double UNEVEN = 3;

/* No window counts as quieter than this share of the loudest: its readings may be clipped. */
static const double QUIETEST = 0.02;

typedef struct {
    const Scan *points;
    bool is_function;
    const double *weights; /* as inverse variances, or NULL */
} Series;

/* The fourth divided difference of five points over their own chord, scaled so that white noise
 * keeps its variance. Negative where the points do not advance along the chord. */
static double probe(const Series *series, size_t first, size_t stride) {
    const Scan *points = series->points;
    const Vec3 origin = scan_point(points, first);
    const Vec3 chord = vec3_sub(scan_point(points, first + (STENCIL - 1) * stride), origin);
    const Vec3 axis = series->is_function ? (Vec3){0, chord.y, 0} : chord;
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
        norm2 += factor * factor /
                 (series->weights ? series->weights[first + (size_t)k * stride] + 1e-100 : 1);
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
        values[found] = probe(&(Series){points, is_function, NULL}, i * room / probes, stride);
        found += values[found] >= 0;
    }
    *estimate = found ? select_rank(values, found, found / 2) / (two_axes ? 1.177 : 0.6745) : 0;
    if (found && *estimate < 1e-14) /* rounded readings: most differences vanish */
        *estimate = select_rank(values, found, found * 3 / 4) / (two_axes ? 1.665 : 1.150);
    return 5 * found >= (is_function ? 2 : 4) * probes;
}

Noise noise_estimate(const Scan *points, bool is_function) {
    const size_t count = points->count;
    Noise noise = {.stride = 1};
    /* Where the noise exceeds the spacing, neighbours are out of order: skip more of them. */
    for (size_t stride = 1; stride * NOISE_FEWEST_POINTS <= count; stride *= 2) {
        double estimate, coarser;
        const bool in_order = estimate_at(points, is_function, stride, &estimate);
        if (in_order || noise.sigma == 0)
            noise.sigma = estimate;
        if (!in_order)
            continue;
        noise.stride = stride;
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

/* The root mean square of the differences among the points from `first` to before `end`, without
 * those that a corner or a stray inflates. Zero where there are too few. */
static double window_sigma(const Series *series, size_t first, size_t end, size_t stride) {
    const size_t reach = (STENCIL - 1) * stride,
                 room = end > first + reach ? end - first - reach : 0,
                 probes = min_size(WINDOW_PROBES, room);
    double values[WINDOW_PROBES], sum = 0, kept = 0;
    size_t found = 0;
    for (size_t i = 0; i < probes; i++) {
        values[found] = probe(series, first + i * room / probes, stride);
        found += values[found] >= 0;
    }
    if (found < WINDOW_PROBES / 4)
        return 0;
    const double limit = 3 * select_rank(values, found, found * 3 / 4);
    for (size_t i = 0; i < found; i++) {
        sum += values[i] <= limit ? values[i] * values[i] : 0;
        kept += values[i] <= limit;
    }
    return sqrt(sum / kept / (series->points->dim == 3 ? 2 : 1));
}

NoiseProfile noise_profile(const Scan *points, bool is_function) {
    const Noise noise = noise_estimate(points, is_function);
    const Series series = {points, is_function, points->weights};
    const size_t count = points->count,
                 windows = min_size(NOISE_MOST_WINDOWS, 2 * count / (WINDOW_PROBES * noise.stride));
    NoiseProfile profile = {.count = windows};
    double sorted[NOISE_MOST_WINDOWS], lowest = INFINITY;
    if (!noise.is_white || windows < 2)
        return (NoiseProfile){1, {noise.sigma}};
    for (size_t i = 0; i < windows; i++) { /* each overlaps half of either neighbour */
        const size_t first = i == 0 ? 0 : (2 * i - 1) * count / (2 * windows),
                     end = min_size(count, (2 * i + 3) * count / (2 * windows));
        const double own = window_sigma(&series, first, end, noise.stride);
        const bool is_shape = window_sigma(&series, first, end, 2 * noise.stride) > UNEVEN * own;
        sorted[i] = profile.sigma[i] = is_shape ? min_double(own, noise.sigma) : own;
        lowest = min_double(lowest, sorted[i]);
    }
    const double peak = noise_profile_peak(&profile),
                 median = select_rank(sorted, windows, windows / 2);
    if (peak <= UNEVEN * lowest)
        return (NoiseProfile){1, {points->weights && median > 0 ? median : noise.sigma}};
    for (size_t i = 0; i < windows; i++)
        profile.sigma[i] =
            max_double(profile.sigma[i] > 0 ? profile.sigma[i] : median, QUIETEST * peak);
    return profile;
}

double noise_profile_at(const NoiseProfile *profile, double share) {
    const double at = clamp(share * (double)profile->count - 0.5, 0, (double)profile->count - 1);
    const size_t low = (size_t)at, high = min_size(low + 1, profile->count - 1);
    return profile->sigma[low] + (at - (double)low) * (profile->sigma[high] - profile->sigma[low]);
}

double noise_profile_peak(const NoiseProfile *profile) {
    double peak = 0;
    for (size_t i = 0; i < profile->count; i++)
        peak = max_double(peak, profile->sigma[i]);
    return peak;
}

/* The least change of one axis from point to point, if nine changes in ten are just that and the
 * others are its multiples. */
static double step_of_axis(const Scan *points, int axis) {
    double step = INFINITY;
    size_t changes = 0, single = 0;
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 1; i < points->count; i++) {
            const double change =
                fabs(vec3_axis(vec3_sub(scan_point(points, i), scan_point(points, i - 1)), axis));
            if (change < 1e-12)
                continue;
            step = min_double(step, change);
            if (pass == 0)
                continue;
            if (fabs(change / step - round(change / step)) > 0.02)
                return 0;
            changes++;
            single += change < 2.5 * step;
        }
    return changes > 0 && 10 * single >= 9 * changes ? step : 0;
}

/* How often an axis comes to a new level, flicker between two aside, and how often it pauses. */
static size_t count_levels(const Scan *points, int axis, double step, size_t *pauses) {
    double middle = vec3_axis(scan_point(points, 0), axis), last = middle;
    size_t levels = 0;
    for (size_t i = 1, still = 0; i < points->count; i++) {
        const double value = vec3_axis(scan_point(points, i), axis);
        still = fabs(value - last) < step / 2 ? still + 1 : 0;
        *pauses += still == 1;
        last = value;
        if (fabs(value - middle) > 0.75 * step) {
            middle = value + (value > middle ? -step : step) / 2;
            levels++;
        }
    }
    return levels;
}

Quantum noise_quantum(const Scan *points, bool is_function) {
    /* Fewer are a signal of their own: a square wave, or a polygon on a grid. */
    enum { FEWEST_POINTS = 40, FUNCTION_LEVELS = 4, CURVE_PAUSES = 20 };
    const double step = points->count >= FEWEST_POINTS ? step_of_axis(points, 0) : 0;
    if (step == 0 || (!is_function && fabs(step_of_axis(points, 1) / step - 1) > 0.02))
        return (Quantum){0};
    size_t pauses = 0;
    const size_t levels = count_levels(points, 0, step, &pauses);
    if (!is_function)
        count_levels(points, 1, step, &pauses);
    if (levels < FUNCTION_LEVELS || pauses < (is_function ? FUNCTION_LEVELS : CURVE_PAUSES))
        return (Quantum){0};
    return (Quantum){step, (double)points->count / (double)(is_function ? levels : pauses)};
}
