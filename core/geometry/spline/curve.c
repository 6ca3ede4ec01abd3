#include "geometry/spline/curve.h"

#include <stdlib.h>
#include <string.h>

bool curve_create(Curve *curve, int degree, int dim, size_t count) {
    *curve = (Curve){.degree = degree, .dim = dim, .count = count};
    curve->knots = calloc(count + (size_t)degree + 1, sizeof(double));
    curve->control = calloc(count, (size_t)dim * sizeof(double));
    if (curve->knots && curve->control)
        return true;
    curve_free(curve);
    return false;
}

bool curve_copy(Curve *copy, const Curve *curve) {
    if (!curve_create(copy, curve->degree, curve->dim, curve->count))
        return false;
    memcpy(copy->knots, curve->knots, (curve->count + (size_t)curve->degree + 1) * sizeof(double));
    memcpy(copy->control, curve->control, curve->count * (size_t)curve->dim * sizeof(double));
    copy->closed = curve->closed;
    return true;
}

void curve_free(Curve *curve) {
    free(curve->knots);
    free(curve->control);
    *curve = (Curve){0};
}

/* The polar form of a span's polynomial at `degree` arguments: de Boor's scheme with a parameter
 * for each level. */
static Vec3 blossom(const Curve *curve, size_t span, const double *arguments) {
    const size_t p = (size_t)curve->degree;
    Vec3 points[SPLINE_MAX_ORDER];
    for (size_t j = 0; j <= p; j++)
        points[j] = curve_control(curve, span - p + j);
    for (size_t level = 1; level <= p; level++)
        for (size_t j = p; j >= level; j--) {
            const double left = curve->knots[span - p + j];
            const double right = curve->knots[span + 1 + j - level];
            const double share = (arguments[level - 1] - left) / (right - left);
            points[j] = share == 1 ? points[j]
                                   : vec3_add_scaled(points[j - 1], share,
                                                     vec3_sub(points[j], points[j - 1]));
        }
    return points[p];
}

Vec3 curve_point(const Curve *curve, double t) {
    double arguments[SPLINE_MAX_DEGREE];
    for (int k = 0; k < SPLINE_MAX_DEGREE; k++)
        arguments[k] = t;
    return blossom(curve, basis_span(curve->knots, curve->count, curve->degree, t), arguments);
}

void curve_derivatives(const Curve *curve, double t, int highest, Vec3 *values) {
    const size_t span = basis_span(curve->knots, curve->count, curve->degree, t);
    const size_t first = span - (size_t)curve->degree;
    double basis[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER];
    basis_derivatives(curve->knots, curve->degree, span, t, highest, basis);
    /* Sums of differences lose nothing to a far origin. */
    const Vec3 origin = curve_control(curve, first);
    for (int k = 0; k <= highest; k++) {
        Vec3 sum = {0};
        for (size_t j = 1; j <= (size_t)curve->degree; j++)
            sum = vec3_add_scaled(sum, basis[k][j],
                                  vec3_sub(curve_control(curve, first + j), origin));
        values[k] = k == 0 ? vec3_add(origin, sum) : sum;
    }
}

void curve_span_bezier(const Curve *curve, size_t span, Vec3 *points) {
    double arguments[SPLINE_MAX_DEGREE] = {0};
    for (int j = 0; j <= curve->degree; j++) {
        for (int k = 0; k < curve->degree; k++)
            arguments[k] = curve->knots[k < j ? span + 1 : span];
        points[j] = blossom(curve, span, arguments);
    }
}

/* Replaces the outer knots at one end. A control point is the polar form at its `degree` knots. */
static void clamp_end(Curve *curve, size_t span, size_t first_knot, double end) {
    const size_t p = (size_t)curve->degree;
    Vec3 points[SPLINE_MAX_ORDER];
    double arguments[SPLINE_MAX_DEGREE] = {0};
    for (size_t j = 0; j <= p; j++) {
        for (size_t k = 0; k < p; k++) {
            const size_t knot = span - p + j + 1 + k;
            arguments[k] = knot >= first_knot && knot <= first_knot + p ? end : curve->knots[knot];
        }
        points[j] = blossom(curve, span, arguments);
    }
    for (size_t j = 0; j <= p; j++) {
        vec3_store(points[j], curve->control + (span - p + j) * (size_t)curve->dim, curve->dim);
        curve->knots[first_knot + j] = end;
    }
}

void curve_clamp(Curve *curve) {
    const double start = curve_start(curve), end = curve_end(curve);
    clamp_end(curve, basis_span(curve->knots, curve->count, curve->degree, start), 0, start);
    clamp_end(curve, basis_span(curve->knots, curve->count, curve->degree, end), curve->count, end);
}

double curve_length(const Curve *curve) {
    static const double nodes[] = {-0.906179845938664, -0.538469310105683, 0, 0.538469310105683,
                                   0.906179845938664};
    static const double weights[] = {0.236926885056189, 0.478628670499366, 0.568888888888889,
                                     0.478628670499366, 0.236926885056189};
    const int pieces = 2 * curve->degree;
    double length = 0;
    for (size_t span = (size_t)curve->degree; span < curve->count; span++) {
        if (curve->knots[span + 1] <= curve->knots[span])
            continue;
        Vec3 powers[SPLINE_MAX_ORDER];
        curve_span_polynomial(curve, span, powers);
        for (int piece = 0; piece < pieces; piece++)
            for (int i = 0; i < 5; i++) {
                const double s = (piece + (1 + nodes[i]) / 2) / pieces;
                Vec3 velocity = {0};
                for (int k = curve->degree; k > 0; k--)
                    velocity = vec3_add_scaled(vec3_scale(velocity, s), k, powers[k]);
                length += weights[i] * vec3_norm(velocity) / (2 * pieces);
            }
    }
    return length;
}

void curve_span_polynomial(const Curve *curve, size_t span, Vec3 *powers) {
    curve_derivatives(curve, curve->knots[span], curve->degree, powers);
    double factor = 1;
    for (int k = 1; k <= curve->degree; k++) {
        factor *= (curve->knots[span + 1] - curve->knots[span]) / k;
        powers[k] = vec3_scale(powers[k], factor);
    }
}

/* Walks along short chords and returns their sum. Fills parameters[i] as it passes i * step. */
static double walk_chords(const Curve *curve, double step, size_t count, double *parameters) {
    enum { CHORDS = 128 };
    double length = 0;
    for (size_t span = (size_t)curve->degree, next = 0; span < curve->count; span++) {
        const double start = curve->knots[span], width = curve->knots[span + 1] - start;
        if (width <= 0)
            continue;
        Vec3 powers[SPLINE_MAX_ORDER], from = {0};
        curve_span_polynomial(curve, span, powers);
        for (int chord = 0; chord < CHORDS; chord++) {
            Vec3 to = {0};
            for (int k = curve->degree; k > 0; k--)
                to = vec3_scale(vec3_add(to, powers[k]), (chord + 1.0) / CHORDS);
            const double added = vec3_distance(from, to);
            for (; next < count && (double)next * step < length + added; next++)
                parameters[next] =
                    start + width * (chord + ((double)next * step - length) / added) / CHORDS;
            length += added;
            from = to;
        }
    }
    return length;
}

void curve_even_parameters(const Curve *curve, size_t count, double *parameters) {
    for (size_t i = 0; i < count; i++)
        parameters[i] = curve_end(curve);
    walk_chords(curve, walk_chords(curve, 0, 0, NULL) / (double)(count - 1), count - 1, parameters);
}
