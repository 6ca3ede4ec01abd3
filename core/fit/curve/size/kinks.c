/* An arc of curvature k leaves its tangent by the tolerance t only after sqrt(2 t / k). So a peak
 * of curvature that is much narrower than that costs no accuracy, and a free optimiser will use one
 * to save a control point. It is told by the mean curvature around it. */
#include "fit/curve/size/kinks.h"

#include "fit/curve/trace/flank.h"

/* A kink is this many times the mean curvature around it and in the spans beside it. */
static const double PEAK_RATIO = 1.6;

/* A bend whose radius is above half of the trace's size is no kink. */
static const double LEAST_CURVATURE = 2;

/* Closer at the ends, where the speed may drop steeply. */
static const double FEET[] = {-1,   -0.96, -0.87, -0.72, -0.5, -0.25, 0,
                              0.25, 0.5,   0.72,  0.87,  0.96, 1};

typedef struct {
    size_t index;
    double foot, curvature;
} Peak;

static double curvature_at(const Vec3 *powers, int degree, double s) {
    Vec3 first = {0}, second = {0};
    for (int k = degree; k > 0; k--) {
        second = vec3_add_scaled(first, s, second);
        first = vec3_add_scaled(vec3_scale(powers[k], k), s, first);
    }
    const double speed = vec3_norm(first) + 1e-50;
    return vec3_norm(vec3_cross(first, second)) / (speed * speed * speed);
}

static Peak peak_of(const Chain *chain, size_t index) {
    Vec3 powers[SPLINE_MAX_ORDER];
    chain_span_polynomial(chain, index, powers);
    Peak peak = {.index = index};
    for (size_t k = 0; k < sizeof FEET / sizeof *FEET; k++) {
        const double curvature = curvature_at(powers, chain->degree, FEET[k]);
        if (curvature > peak.curvature)
            peak = (Peak){index, FEET[k], curvature};
    }
    for (int parts = 16; parts <= 64; parts *= 2)
        for (int side = -1; side <= 1; side += 2) {
            const double foot = clamp(peak.foot + (double)side / parts, -1, 1),
                         curvature = curvature_at(powers, chain->degree, foot);
            if (curvature > peak.curvature)
                peak = (Peak){index, foot, curvature};
        }
    return peak;
}

/* Goes about `reach` along the chain, or up to a corner. Adds the way to `length`, and returns the
 * velocity at its end. */
static Vec3 walk(const Chain *chain, Peak from, int direction, double reach, double *length) {
    enum { MOST_STEPS = 40 };
    Vec3 powers[SPLINE_MAX_ORDER], velocity;
    chain_span_polynomial(chain, from.index, powers);
    Vec3 point = polynomial_at(powers, chain->degree, from.foot, &velocity);
    double gone = 0;
    for (int step = 0; step < MOST_STEPS && gone < 0.9 * reach; step++) {
        if (from.foot * direction >= 1) {
            if (chain_is_sharp(chain, from.index, direction))
                break;
            from.index = chain_index(chain, chain_neighbour(chain, from.index, direction));
            from.foot = -direction;
            chain_span_polynomial(chain, from.index, powers);
            polynomial_at(powers, chain->degree, from.foot, &velocity);
        }
        const double stride = min_double(0.25, reach / 3 / (vec3_norm(velocity) + 1e-50));
        from.foot = clamp(from.foot + direction * stride, -1, 1);
        const Vec3 next = polynomial_at(powers, chain->degree, from.foot, &velocity);
        gone += vec3_distance(point, next);
        point = next;
    }
    *length += gone;
    return velocity;
}

static double mean_curvature(const Chain *chain, Peak peak, double tolerance) {
    const double reach = min_double(1, sqrt(8 * tolerance / (peak.curvature + 1e-50)));
    double length = 1e-50;
    const Vec3 before = walk(chain, peak, -1, reach, &length),
               after = walk(chain, peak, 1, reach, &length);
    return angle_between(before, after) / length;
}

double kink_of_span(const Chain *chain, size_t index, double tolerance) {
    if (chain->dim == 1 || chain->degree < 2 || chain->nodes[index].width == 0)
        return 0;
    const Peak peak = peak_of(chain, index);
    if (peak.curvature < LEAST_CURVATURE ||
        peak.curvature < PEAK_RATIO * mean_curvature(chain, peak, tolerance))
        return 0;
    for (int direction = -1; direction <= 1; direction += 2) {
        if (chain_is_sharp(chain, index, direction))
            continue;
        const Peak beside =
            peak_of(chain, chain_index(chain, chain_neighbour(chain, index, direction)));
        if (peak.curvature < PEAK_RATIO * mean_curvature(chain, beside, tolerance))
            return 0;
    }
    return peak.curvature;
}

double kink_of_window(const Chain *chain, Window window, double tolerance) {
    double sharpest = 0;
    for (size_t offset = 0; offset < window.count; offset++) {
        const Node *node = chain_node(chain, window.first, (ptrdiff_t)offset);
        sharpest = max_double(sharpest, kink_of_span(chain, chain_index(chain, node), tolerance));
    }
    return sharpest;
}
