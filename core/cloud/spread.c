#include "cloud/spread.h"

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

Spread scatter_spread(const Scatter *scatter) {
    const double count = max_double(scatter->count, 1);
    const Vec3 shift = vec3_scale(scatter->sum, 1 / count);
    const double mean[3] = {shift.x, shift.y, shift.z};
    double a[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            a[i][j] = scatter->products[i][j] / count - mean[i] * mean[j];
    Vec3 axis[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int sweep = 0; sweep < 6; sweep++) {
        rotate(a, axis, 0, 1);
        rotate(a, axis, 0, 2);
        rotate(a, axis, 1, 2);
    }
    Spread spread = {.centre = vec3_add(scatter->origin, shift)};
    for (int i = 0; i < 3; i++) {
        int rank = 0;
        for (int j = 0; j < 3; j++)
            rank += a[j][j] > a[i][i] || (a[j][j] == a[i][i] && j < i);
        spread.axis[rank] = axis[i];
        spread.sigma[rank] = sqrt(max_double(a[i][i], 0));
    }
    spread.axis[2] = vec3_cross(spread.axis[0], spread.axis[1]);
    return spread;
}

Spread spread_of(const Vec3 *points, size_t count) {
    Scatter scatter = {0};
    for (size_t i = 0; i < count; i++)
        scatter_add(&scatter, points[i]);
    return scatter_spread(&scatter);
}
