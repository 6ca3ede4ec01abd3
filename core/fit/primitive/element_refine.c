/* Levenberg-Marquardt on the orthogonal distances of a round shape. */
#include "fit/primitive/element_refine.h"

#include "inspect/form/feature_refine.h"
#include "linalg/band.h"
#include "linalg/dense.h"

#include <string.h>

enum { N = UNKNOWN_COUNT, CHUNK_POINTS = 8192, MAX_CHUNKS = 64 };

/* Weighted sums of products of (derivatives, distance), in the lower triangle. */
typedef struct {
    double products[N + 1][N + 1];
    double weight;
    size_t count;
} Sums;

typedef struct {
    const Element *element;
    const Scan *scan;
    const Observer *observer;
    size_t chunk_count;
    Sums *chunks;
} Pass;

static Sums sum_range(const Element *element, const Scan *scan, size_t first, size_t end) {
    const Vec3 tangent = vec3_cross(element->axis, element->radial);
    const double c = element->curvature, cosine = cos(element->angle), sine = sin(element->angle);
    const double bend = element->kind == KIND_SPHERE; /* whether the shape curves along the axis */
    Sums sums = {0};
    for (size_t i = first; i < end; i++) {
        const double weight = scan_weight(scan, i);
        if (weight <= 0)
            continue;
        const Vec3 offset = vec3_sub(element_local(element, scan_point(scan, i)), element->anchor);
        /* x along the radial, y along the tangent, z along the axis */
        const Vec3 p = {vec3_dot(offset, element->radial), vec3_dot(offset, tangent),
                        vec3_dot(offset, element->axis)};
        const double square = p.x * p.x + p.y * p.y + bend * p.z * p.z;
        double stretch;
        const double excess = round_distance(c, p.x, square, &stretch);
        const double factor = cosine / max_double(stretch, 1e-8);
        const Vec3 gradient = {(1 + c * p.x) * factor, c * p.y * factor,
                               bend * c * p.z * factor - sine};
        const Vec3 torque = vec3_cross(gradient, p);
        const double row[N + 1] = {[UNKNOWN_SHIFT] = -gradient.x,
                                   [UNKNOWN_CURVATURE] = (square - excess * excess) * factor / 2,
                                   [UNKNOWN_ROLL] = torque.z,
                                   [UNKNOWN_PITCH] = torque.y,
                                   [UNKNOWN_YAW] = torque.x,
                                   [UNKNOWN_ANGLE] = -excess * sine - p.z * cosine,
                                   [N] = excess * cosine - p.z * sine};
        for (int j = 0; j <= N; j++)
            for (int k = 0; k <= j; k++)
                sums.products[j][k] += weight * row[j] * row[k];
        sums.weight += weight;
        sums.count++;
    }
    return sums;
}

static void sum_chunk(void *argument, size_t index) {
    const Pass *pass = argument;
    const size_t count = pass->scan->count;
    const bool cancelled = index > 0 && observer_stop(pass->observer) == STOP_CANCEL;
    const size_t first = index * count / pass->chunk_count;
    const size_t end = cancelled ? first : (index + 1) * count / pass->chunk_count;
    pass->chunks[index] = sum_range(pass->element, pass->scan, first, end);
}

/* The products come back as weighted means. */
static Sums sum_all(const Element *element, const Scan *scan, const Observer *observer) {
    Sums chunks[MAX_CHUNKS], total = {0};
    Pass pass = {element, scan, observer, min_size(scan->count / CHUNK_POINTS + 1, MAX_CHUNKS),
                 chunks};
    observer_parallel(observer, pass.chunk_count, sum_chunk, &pass);
    for (size_t i = 0; i < pass.chunk_count; i++) {
        total.weight += chunks[i].weight;
        total.count += chunks[i].count;
    }
    const double share = 1 / total.weight;
    for (size_t i = 0; i < pass.chunk_count; i++)
        for (int j = 0; j <= N; j++)
            for (int k = 0; k <= j; k++)
                total.products[j][k] += chunks[i].products[j][k] * share;
    return total;
}

/* The damped step, and the fall in cost that the linear model expects of it. */
static bool solve_step(const Sums *sums, size_t unknowns, double damping, double step[N],
                       double *expected) {
    double values[N * N] = {0}, added[N] = {0};
    Band matrix = {unknowns, unknowns - 1, values};
    memset(step, 0, N * sizeof *step);
    for (size_t j = 0; j < unknowns; j++) {
        for (size_t k = 0; k <= j; k++)
            *band_at(&matrix, j, k) = sums->products[j][k];
        added[j] = damping * (sums->products[j][j] + 1e-10);
        *band_at(&matrix, j, j) += added[j];
        step[j] = -sums->products[N][j];
    }
    if (!band_factor(&matrix))
        return false;
    band_solve(&matrix, step, 1);
    *expected = 0;
    for (size_t j = 0; j < unknowns; j++)
        *expected += step[j] * (added[j] * step[j] - sums->products[N][j]);
    return isfinite(*expected);
}

static Element stepped(const Element *element, const double step[N]) {
    const Vec3 tangent = vec3_cross(element->axis, element->radial);
    Vec3 turn = vec3_scale(element->axis, step[UNKNOWN_ROLL]);
    turn = vec3_add_scaled(turn, step[UNKNOWN_PITCH], tangent);
    turn = vec3_add_scaled(turn, step[UNKNOWN_YAW], element->radial);
    Element next = *element;
    next.anchor = vec3_add_scaled(element->anchor, step[UNKNOWN_SHIFT], element->radial);
    next.curvature += step[UNKNOWN_CURVATURE];
    next.angle += step[UNKNOWN_ANGLE];
    if (element->kind != KIND_CIRCLE)
        next.axis = direction_turned(element->axis, turn);
    next.radial = vec3_unit(
        vec3_cross(vec3_cross(next.axis, direction_turned(element->radial, turn)), next.axis));
    return next;
}

void element_refine(const Scan *scan, const Observer *observer, int steps, Element *element) {
    if (element_is_ring(element->kind)) {
        const double cost = feature_refine(scan, observer, 0, steps, &element->ring);
        element->cost = cost * element->scale * element->scale;
        return;
    }
    const size_t unknowns = element_min_points(element->kind);
    Sums sums = sum_all(element, scan, observer);
    double damping = 1e-6, last_expected = INFINITY;
    for (int i = 0; i < steps && damping < 1e8 && observer_stop(observer) == STOP_NONE; i++) {
        const double cost = sums.products[N][N];
        double step[N], expected;
        if (!solve_step(&sums, unknowns, damping, step, &expected)) {
            damping *= 100;
            continue;
        }
        /* The cost stops telling steps apart at the square root of the precision that the gradient
         * reaches. Past that, steps are taken on trust for as long as they shrink. */
        const bool on_trust = expected < 1e-13 * cost + 1e-15 * sqrt(cost);
        if (expected < 1e-32 + 1e-24 * cost || (on_trust && expected >= last_expected))
            break;
        const Element next = stepped(element, step);
        const Sums next_sums = sum_all(&next, scan, observer);
        const double gain = cost - next_sums.products[N][N];
        if (on_trust ? !(gain > -1e-9 * cost - 1e-14 * sqrt(cost)) : !(gain > 0)) {
            damping *= 10;
            continue;
        }
        *element = next;
        sums = next_sums;
        last_expected = on_trust ? expected : INFINITY;
        if (!on_trust)
            damping = max_double(1e-15, damping * (gain > 0.5 * expected    ? 0.1
                                                   : gain > 0.25 * expected ? 1
                                                                            : 3));
    }
    element->cost = isfinite(sums.products[N][N]) ? sums.products[N][N] : INFINITY;
}

bool element_errors(const Element *element, const Scan *scan, const Observer *observer,
                    double errors[UNKNOWN_COUNT]) {
    const size_t n = element_min_points(element->kind);
    const Sums sums = sum_all(element, scan, observer);
    double matrix[N * N] = {0}, values[N], norms[N];
    for (size_t j = 0; j < n; j++) {
        norms[j] = sqrt(sums.products[j][j] + 1e-24);
        for (size_t k = 0; k <= j; k++)
            matrix[k * n + j] = sums.products[j][k] / (norms[j] * norms[k]);
    }
    if (!dense_eigen(n, matrix, values) || !(values[0] > 1e-14))
        return false;
    const double variance = sums.count > n ? sums.products[N][N] / (double)(sums.count - n) : 0;
    for (size_t j = 0; j < N; j++) {
        double inverse = 0;
        for (size_t k = 0; k < n && j < n; k++)
            inverse += pow(matrix[k * n + j] / norms[j], 2) / values[k];
        errors[j] = sqrt(variance * inverse);
    }
    return true;
}
