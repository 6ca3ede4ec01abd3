#include "cloud/layout_inflation.h"

#include "cloud/principal_axes.h"
#include "linalg/band.h"

enum { FEWEST_POINTS = 200, TERMS = 10, LINE_TERMS = 4, SIDE = 16, FITTED_POINTS = 2000 };
/* Two layers have a flatter distribution than noise about one, whose kurtosis is 3. */
static const double LAYERED_KURTOSIS = 2.4;
/* And at least this share of their heights' variance is found within small cells of the plan. */
static const double LAYERED_SHARE = 0.5;

/* The cubic's terms; the first LINE_TERMS have x alone. */
static void list_terms(Vec3 point, double terms[TERMS]) {
    const double x = point.x, y = point.y;
    const double all[TERMS] = {1,     x,     x * x,     x * x * x, y,
                               x * y, y * y, x * x * y, x * y * y, y * y * y};
    for (size_t k = 0; k < TERMS; k++)
        terms[k] = all[k];
}

/* Takes from y its cubic in x, or from z its cubic in x and y, and scales the rest to a root mean
 * square of 1. Returns that before the scaling. */
static double straighten(Vec3 *points, size_t count, int axis) {
    const size_t size = axis == 1 ? LINE_TERMS : TERMS;
    double values[TERMS * TERMS] = {0}, factors[TERMS] = {0}, terms[TERMS], squares = 0;
    Band normal = {size, size - 1, values};
    for (size_t i = 0; i < count; i += 1 + count / FITTED_POINTS) {
        list_terms(points[i], terms);
        for (size_t k = 0; k < size; k++) {
            factors[k] += terms[k] * vec3_axis(points[i], axis);
            for (size_t l = 0; l <= k; l++)
                *band_at(&normal, k, l) += terms[k] * terms[l] + (k == l ? 1e-6 : 0);
        }
    }
    if (!band_factor(&normal))
        return 0;
    band_solve(&normal, factors, 1);
    for (Vec3 *point = points; point < points + count; point++) {
        double *own = axis == 1 ? &point->y : &point->z;
        list_terms(*point, terms);
        for (size_t k = 0; k < size; k++)
            *own -= factors[k] * terms[k];
        squares += *own * *own;
    }
    const double rms = sqrt(squares / (double)count);
    for (Vec3 *point = points; point < points + count; point++)
        *(axis == 1 ? &point->y : &point->z) /= rms + 1e-100;
    return rms;
}

static size_t cell_of(double coordinate, size_t side) {
    return (size_t)clamp((coordinate + 2) / 4 * (double)side, 0, (double)side - 1);
}

static bool is_layered(const Vec3 *points, size_t count) {
    const size_t side = (size_t)clamp(sqrt((double)count / 10), 1, SIDE);
    double sums[SIDE * SIDE] = {0}, counts[SIDE * SIDE] = {0}, kurtosis = 0, between = 0;
    for (const Vec3 *point = points; point < points + count; point++) {
        const size_t cell = cell_of(point->x, side) * SIDE + cell_of(point->y, side);
        sums[cell] += point->z;
        counts[cell]++;
        kurtosis += point->z * point->z * point->z * point->z / (double)count;
    }
    for (size_t cell = 0; cell < (size_t)SIDE * SIDE; cell++)
        between += sums[cell] * sums[cell] / max_double(counts[cell], 1) / (double)count;
    return kurtosis < LAYERED_KURTOSIS && 1 - between > LAYERED_SHARE;
}

bool inflate_cloud(const Vec3 *points, size_t count, Scratch *scratch, Inflation *inflation) {
    Vec3 *inflated = count >= FEWEST_POINTS ? SCRATCH(scratch, Vec3, count) : NULL;
    if (!inflated)
        return false;
    const Spread spread = spread_of(points, count);
    for (size_t i = 0; i < count; i++) {
        const Vec3 offset = vec3_sub(points[i], spread.centroid);
        inflated[i] = (Vec3){vec3_dot(offset, spread.axes[0]) / (spread.widths[0] + 1e-100),
                             vec3_dot(offset, spread.axes[1]), vec3_dot(offset, spread.axes[2])};
    }
    if (straighten(inflated, count, 1) < 1e-7)
        return false;
    *inflation = (Inflation){inflated, straighten(inflated, count, 2)};
    if (inflation->thickness < 1e-7 || !is_layered(inflated, count))
        return false;
    /* The axes keep their order of length, which the layouts about them rely on. */
    for (Vec3 *point = inflated; point < inflated + count; point++)
        *point = (Vec3){0.8 * point->x, 0.5 * point->y, 0.35 * point->z};
    return true;
}
