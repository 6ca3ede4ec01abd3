#include "cloud/principal_axes.h"

#include <float.h>

void scatter_add(Scatter *scatter, Vec3 point) {
    if (scatter->count++ == 0)
        scatter->origin = point;
    const Vec3 offset = vec3_sub(point, scatter->origin);
    const double x[3] = {offset.x, offset.y, offset.z};
    scatter->sum = vec3_add(scatter->sum, offset);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            scatter->products[i][j] += x[i] * x[j];
}

/* One of Jacobi's rotations, which clears entry (p, q). For thousands of 3 x 3 matrices this is
 * several times faster than LAPACK. */
static void rotate(double a[3][3], Vec3 axis[3], int p, int q) {
    if (fabs(a[p][q]) <= 1e-15 * (fabs(a[p][p]) + fabs(a[q][q])))
        return;
    const int r = 3 - p - q;
    const double theta = (a[q][q] - a[p][p]) / (2 * a[p][q]);
    const double t = copysign(1, theta) / (fabs(theta) + sqrt(theta * theta + 1));
    const double c = 1 / sqrt(t * t + 1), s = t * c, rp = a[r][p], rq = a[r][q];
    a[p][p] -= t * a[p][q];
    a[q][q] += t * a[p][q];
    a[p][q] = a[q][p] = 0;
    a[r][p] = a[p][r] = c * rp - s * rq;
    a[r][q] = a[q][r] = s * rp + c * rq;
    const Vec3 first = axis[p];
    axis[p] = vec3_add_scaled(vec3_scale(first, c), -s, axis[q]);
    axis[q] = vec3_add_scaled(vec3_scale(first, s), c, axis[q]);
}

/* Turns the spread's axes into the principal ones, from the covariance matrix along them, which is
 * destroyed. Axes of equal width keep their order. */
static void diagonalise(double a[3][3], Spread *spread) {
    Vec3 axis[3] = {spread->axes[0], spread->axes[1], spread->axes[2]};
    for (int sweep = 0; sweep < 6; sweep++) {
        rotate(a, axis, 0, 1);
        rotate(a, axis, 0, 2);
        rotate(a, axis, 1, 2);
    }
    for (int i = 0; i < 3; i++)
        a[i][i] = max_double(a[i][i], 0);
    for (int i = 0; i < 3; i++) {
        int rank = 0;
        for (int j = 0; j < 3; j++)
            rank += a[j][j] > a[i][i] || (a[j][j] == a[i][i] && j < i);
        spread->axes[rank] = axis[i];
        spread->widths[rank] = sqrt(a[i][i]);
    }
    spread->axes[2] = vec3_cross(spread->axes[0], spread->axes[1]);
}

Spread scatter_spread(const Scatter *scatter) {
    const double count = max_double(scatter->count, 1);
    const Vec3 shift = vec3_scale(scatter->sum, 1 / count);
    const double mean[3] = {shift.x, shift.y, shift.z};
    double a[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            a[i][j] = scatter->products[i][j] / count - mean[i] * mean[j];
    Spread spread = {.centroid = vec3_add(scatter->origin, shift),
                     .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    diagonalise(a, &spread);
    return spread;
}

Spread spread_of(const Vec3 *points, size_t count) {
    Scatter scatter = {0};
    for (size_t i = 0; i < count; i++)
        scatter_add(&scatter, points[i]);
    return scatter_spread(&scatter);
}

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

bool spread_measure(const Scan *scan, Spread *spread) {
    *spread = (Spread){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    find_centroid(scan, spread);
    double moments[3][3];
    find_moments(scan, spread, moments);
    spread->size = sqrt(moments[0][0] + moments[1][1] + moments[2][2]);
    if (!(spread->size > 0 && isfinite(spread->size)))
        return false;
    diagonalise(moments, spread);
    /* Sums tell the two thin axes of a long strip apart only to the rounding of the long one.
     * A second pass, along the axes just found, settles them. */
    find_moments(scan, spread, moments);
    diagonalise(moments, spread);
    if (scan->dim == 2) {
        spread->axes[1] = (Vec3){-spread->axes[0].y, spread->axes[0].x, 0};
        spread->axes[2] = (Vec3){0, 0, 1};
    }
    spread->resolution = 1e-12 * spread->size + 4 * DBL_EPSILON * vec3_norm(spread->centroid);
    return true;
}
