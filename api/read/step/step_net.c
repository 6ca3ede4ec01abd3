/* Each piece interpolates the homogeneous spline at Chebyshev's extreme points. Its error falls
 * with the tenth power of its width, so a quarter of a span is as good as exact. */
#include "read/step/step_net.h"

#include "base/vec3.h"
#include "geometry/spline/basis.h"
#include "linalg/dense.h"

#include <stdlib.h>
#include <string.h>

enum { PIECES = 4, LOW = SPLINE_MAX_DEGREE, NODES = LOW + 1 };

bool net_allocate(Net *net) {
    for (size_t axis = 0; axis < 2; axis++)
        net->knots[axis] = calloc(net->count[axis] + net->degree[axis] + 1, sizeof(double));
    net->points = calloc(net->count[0] * net->count[1] + 1, NET_WIDTH * sizeof(double));
    return net->knots[0] && net->knots[1] && net->points;
}

void net_free(Net *net) {
    free(net->knots[0]);
    free(net->knots[1]);
    free(net->points);
    *net = (Net){0};
}

size_t net_lowered_count(const Net *net, size_t axis) {
    const size_t count = net->count[axis], degree = net->degree[axis];
    size_t spans = 0;
    if (degree <= LOW)
        return count;
    for (size_t i = degree; i < count; i++)
        spans += !net->knots[axis] || net->knots[axis][i + 1] > net->knots[axis][i];
    return spans * PIECES * LOW + 1;
}

static double node(size_t index) {
    return (1 - cos(PI * (double)index / LOW)) / 2;
}

/* The recurrence of Cox and de Boor: values[j] is N(span - degree + j) at t. */
static void basis_of(const double *knots, size_t degree, size_t span, double t, double *values) {
    values[0] = 1;
    for (size_t p = 1; p <= degree; p++) {
        double carried = 0;
        for (size_t j = 0; j < p; j++) {
            const double low = knots[span + 1 + j - p], high = knots[span + 1 + j];
            const double share = values[j] / (high - low);
            values[j] = carried + (high - t) * share;
            carried = (t - low) * share;
        }
        values[p] = carried;
    }
}

/* shares[j][k] of old control point span - degree + j goes to the piece's point k. */
static bool find_shares(const double *knots, size_t degree, size_t span, const double range[2],
                        double (*shares)[NODES]) {
    double bezier[2 * NODES], matrix[NODES][NODES], values[NET_MAX_DEGREE + 1];
    for (size_t i = 0; i < 2 * (size_t)NODES; i++)
        bezier[i] = i >= NODES;
    for (size_t k = 0; k < NODES; k++) {
        basis_of(bezier, LOW, LOW, node(k), values);
        for (size_t j = 0; j < NODES; j++)
            matrix[j][k] = values[j];
        basis_of(knots, degree, span, range[0] + node(k) * (range[1] - range[0]), values);
        for (size_t j = 0; j <= degree; j++)
            shares[j][k] = values[j];
    }
    return dense_least_squares(NODES, NODES, matrix[0], shares[0], degree + 1, 1e-14, NULL);
}

static double *point_of(const Net *net, size_t axis, size_t along, size_t across) {
    return net->points + NET_WIDTH * (axis == 0 ? along * net->count[1] + across
                                                : across * net->count[1] + along);
}

static void blend(const Net *old, size_t axis, size_t span, double (*shares)[NODES], const Net *net,
                  size_t first) {
    for (size_t across = 0; across < old->count[1 - axis]; across++)
        for (size_t k = 0; k < NODES; k++) {
            Vec3 sum = {0};
            double weight = 0;
            for (size_t j = 0; j <= old->degree[axis]; j++) {
                const double *point = point_of(old, axis, span - old->degree[axis] + j, across);
                sum = vec3_add_scaled(sum, shares[j][k] * point[3], vec3_load(point, 3));
                weight += shares[j][k] * point[3];
            }
            double *target = point_of(net, axis, first + k, across);
            target[3] = max_double(weight, 1e-30);
            vec3_store(vec3_scale(sum, 1 / target[3]), target, 3);
        }
}

static bool lower_axis(const Net *old, size_t axis, Net *net) {
    const double *knots = old->knots[axis];
    size_t first = 0;
    net->knots[axis][0] = knots[old->degree[axis]];
    for (size_t span = old->degree[axis]; span < old->count[axis]; span++)
        for (int piece = 0; piece < PIECES && knots[span + 1] > knots[span];
             piece++, first += LOW) {
            const double step = (knots[span + 1] - knots[span]) / PIECES;
            const double range[] = {knots[span] + piece * step, knots[span] + (piece + 1) * step};
            double shares[NET_MAX_DEGREE + 1][NODES];
            if (!find_shares(knots, old->degree[axis], span, range, shares))
                return false;
            blend(old, axis, span, shares, net, first);
            for (size_t i = 1; i <= LOW; i++)
                net->knots[axis][first + i] = range[0];
        }
    for (size_t i = 1; i <= NODES; i++)
        net->knots[axis][first + i] = knots[old->count[axis]];
    return true;
}

bool net_lower_degrees(Net *net) {
    bool lowered = true;
    for (size_t axis = 0; axis < 2 && lowered; axis++) {
        if (net->degree[axis] <= LOW)
            continue;
        Net old = *net;
        const size_t other = 1 - axis;
        net->count[axis] = net_lowered_count(&old, axis);
        net->degree[axis] = LOW;
        lowered = net_allocate(net) && lower_axis(&old, axis, net);
        if (lowered)
            memcpy(net->knots[other], old.knots[other],
                   (old.count[other] + old.degree[other] + 1) * sizeof(double));
        net_free(&old);
    }
    return lowered;
}
