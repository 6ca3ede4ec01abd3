#include "fit/solid/analytic/small_system.h"

/* A pivot that has lost this much of its diagonal is rounding error. */
#define LEAST_PIVOT 1e-14
enum { JACOBI_SWEEPS = 6 };

void small_solve(const SmallSystem *system, double damping, double *solution) {
    const int size = system->size;
    double factor[SMALL_MAX][SMALL_MAX] = {{0}}, inverse[SMALL_MAX] = {0}, x[SMALL_MAX] = {0};
    for (int i = 0; i < size; i++) {
        double pivot = system->matrix[i][i] * (1 + damping), value = system->side[i];
        for (int j = 0; j < i; j++) {
            double sum = system->matrix[i][j];
            for (int k = 0; k < j; k++)
                sum -= factor[i][k] * factor[j][k];
            factor[i][j] = sum * inverse[j];
            pivot -= factor[i][j] * factor[i][j];
            value -= factor[i][j] * x[j];
        }
        inverse[i] = pivot > LEAST_PIVOT * system->matrix[i][i] ? 1 / sqrt(pivot) : 0;
        x[i] = value * inverse[i];
    }
    for (int i = size - 1; i >= 0; i--) {
        for (int j = i + 1; j < size; j++)
            x[i] -= factor[j][i] * x[j];
        solution[i] = x[i] *= inverse[i];
    }
}

Vec3 small_solve_vec3(const SmallSystem *system) {
    double solution[SMALL_MAX] = {0};
    small_solve(system, 0, solution);
    return vec3_load(solution, 3);
}

/* Jacobi's rotation that clears a[p][q]. */
static void rotate(double a[3][3], Vec3 vectors[3], int p, int q) {
    if (a[p][q] == 0)
        return;
    const double theta = (a[q][q] - a[p][p]) / (2 * a[p][q]);
    const double t = copysign(1, theta) / (fabs(theta) + sqrt(theta * theta + 1));
    const double c = 1 / sqrt(t * t + 1), s = t * c;
    const int r = 3 - p - q;
    const double with_p = a[r][p], with_q = a[r][q];
    a[p][p] -= t * a[p][q];
    a[q][q] += t * a[p][q];
    a[p][q] = a[q][p] = 0;
    a[r][p] = a[p][r] = c * with_p - s * with_q;
    a[r][q] = a[q][r] = s * with_p + c * with_q;
    const Vec3 first = vectors[p];
    vectors[p] = vec3_add_scaled(vec3_scale(first, c), -s, vectors[q]);
    vectors[q] = vec3_add_scaled(vec3_scale(first, s), c, vectors[q]);
}

void small_eigenvectors(const SmallSystem *system, Vec3 vectors[3]) {
    double a[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            a[i][j] = a[j][i] = system->matrix[i][j];
    Vec3 found[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int sweep = 0; sweep < JACOBI_SWEEPS; sweep++) {
        rotate(a, found, 0, 1);
        rotate(a, found, 0, 2);
        rotate(a, found, 1, 2);
    }
    int least = 0;
    for (int i = 1; i < 3; i++)
        least = a[i][i] < a[least][least] ? i : least;
    const int next = (least + 1) % 3, last = (least + 2) % 3;
    const bool swapped = a[last][last] < a[next][next];
    vectors[0] = found[least];
    vectors[1] = found[swapped ? last : next];
    vectors[2] = found[swapped ? next : last];
}
