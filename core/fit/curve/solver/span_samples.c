#include "fit/curve/solver/span_samples.h"

typedef struct {
    const Chain *chain;
    const Span *span;
    const Loss *loss;
    SpanError error;
    Moments *moments;
    int lane;
} Pass;

/* LANES samples against the polynomial. Lanes past the span's last sample have no `firmness`. */
typedef struct {
    LaneMask inside;
    Lanes foot, firmness, offset[3], velocity[3], speed2;
} Group;

/* Where the group that starts `done` samples into the span lies, and how many it holds. */
LANES_INLINE size_t next_group(const SampleSet *samples, const Node *node, size_t done,
                               size_t *at) {
    *at = samples_wrap(samples, node->first + done);
    return min_size(LANES, min_size(node->count - done, samples->count - *at));
}

LANES_INLINE void load_group(const Pass *pass, size_t at, size_t count, int degree, int dim,
                             Group *group) {
    const SampleSet *samples = &pass->chain->samples;
    group->inside = lanes_less(lanes_counting(), lanes_all((double)count));
    group->foot = lanes_select(group->inside, lanes_load(samples->foot + at), lanes_all(0));
    if (dim == 1) {
        const Node *node = &pass->chain->nodes[pass->span->index];
        const Lanes foot =
            (lanes_load(samples->coordinate[1] + at) - node->start) * (2 / node->width) - 1;
        group->foot = lanes_select(group->inside, foot, lanes_all(0));
    }
    group->firmness = lanes_select(group->inside, lanes_load(samples->firmness + at), lanes_all(0));
    group->speed2 = lanes_all(1e-60);
    for (int a = 0; a < 3; a++)
        group->offset[a] = group->velocity[a] = lanes_all(0);
    for (int a = 0; a < dim; a++) {
        const Vec3 *powers = pass->span->powers;
        Lanes value = lanes_all(vec3_axis(powers[degree], a)), velocity = value;
        for (int k = degree - 1; k >= 0; k--) {
            if (k < degree - 1)
                velocity = velocity * group->foot + value;
            value = value * group->foot + vec3_axis(powers[k], a);
        }
        group->offset[a] = lanes_load(samples->coordinate[a] + at) - value;
        group->velocity[a] = velocity;
        group->speed2 += velocity * velocity;
    }
}

LANES_INLINE Lanes dot(const Lanes *a, const Lanes *b, int dim) {
    Lanes sum = a[0] * b[0];
    for (int k = 1; k < dim; k++)
        sum += a[k] * b[k];
    return sum;
}

/* z^(m - 2). The floor keeps it clear of denormal numbers, which are slow. */
LANES_INLINE Lanes steep_power(Lanes z, int sharpness) {
    Lanes power = z + 1e-6;
    for (int k = 0; k < sharpness; k++)
        power *= power;
    return power;
}

/* One Gauss-Newton step of the feet; the offsets follow to first order. Returns the steps. */
LANES_INLINE Lanes slide_feet(const Span *span, int dim, Group *group) {
    Lanes step = dot(group->offset, group->velocity, dim) / group->speed2;
    step = lanes_clamp(step, -LONGEST_FOOT_STEP, LONGEST_FOOT_STEP);
    const Lanes foot = lanes_clamp(group->foot + step, span->low, span->high);
    step = lanes_select(group->inside, foot - group->foot, lanes_all(0));
    group->foot = foot;
    for (int a = 0; a < dim; a++)
        group->offset[a] -= step * group->velocity[a];
    return step;
}

LANES_INLINE void measure_as(Pass *pass, int degree, int dim) {
    const SampleSet *samples = &pass->chain->samples;
    const Node *node = &pass->chain->nodes[pass->span->index];
    const Loss *loss = pass->loss;
    const bool sliding = dim > 1 && !loss->linear;
    const double per_unit2 = 1 / (loss->unit * loss->unit);
    /* A step h leaves an error of about bend * h^2 in the offset. */
    double bend2 = 0;
    for (int k = 2; k <= degree; k++)
        bend2 += k * k * vec3_dot(pass->span->powers[k], pass->span->powers[k]);
    for (int round = 1;; round++) {
        Lanes sse = {0}, worst = {0}, heavy = {0}, dual = {0}, steps4 = {0};
        for (size_t done = 0, at, count; done < node->count; done += count) {
            count = next_group(samples, node, done, &at);
            Group group;
            load_group(pass, at, count, degree, dim, &group);
            if (sliding && round < MAX_FOOT_STEPS) {
                const Lanes step = slide_feet(pass->span, dim, &group);
                steps4 += (step * step) * (step * step);
            }
            lanes_store(samples->foot + at,
                        lanes_select(group.inside, group.foot, lanes_load(samples->foot + at)));
            const Lanes distance2 = dot(group.offset, group.offset, dim) * group.firmness;
            sse += distance2 * lanes_load(samples->weight + at);
            worst = lanes_max(worst, distance2);
            if (loss->sharpness > 0) {
                const Lanes z = distance2 * per_unit2, power = steep_power(z, loss->sharpness) * z;
                dual += power;
                heavy += power * z;
            }
        }
        if (lanes_sum(steps4) * bend2 * per_unit2 > 1e-3)
            continue;
        pass->error = (SpanError){lanes_sum(sse), lanes_largest(worst), false, lanes_sum(heavy),
                                  lanes_sum(dual)};
        return;
    }
}

LANES_INLINE void moments_as(Pass *pass, int degree, int dim) {
    const SampleSet *samples = &pass->chain->samples;
    const Node *node = &pass->chain->nodes[pass->span->index];
    const Loss *loss = pass->loss;
    const int pairs = dim * (dim + 1) / 2, m = loss_exponent(loss);
    Moments sums;
    for (int k = 0; k <= 2 * degree; k++) {
        for (int pair = 0; pair < pairs; pair++)
            sums.metric[pair][k] = lanes_all(0);
        for (int a = 0; a < dim; a++)
            sums.pull[a][k / 2] = lanes_all(0);
    }
    for (size_t done = 0, at, count; done < node->count; done += count) {
        count = next_group(samples, node, done, &at);
        Group group;
        load_group(pass, at, count, degree, dim, &group);
        const Lanes scale = group.firmness * (1 / (loss->unit * loss->unit));
        Lanes slope = loss->squares * lanes_load(samples->weight + at) * scale, curving = {0};
        if (loss->sharpness > 0) {
            const Lanes z = dot(group.offset, group.offset, dim) * scale,
                        power = steep_power(z, loss->sharpness);
            slope += (double)m * power * z * scale;
            curving = 2.0 * m * (m - 1) * power * scale * scale;
        }
        Lanes sliding = {0};
        if (dim > 1 && !loss->linear) {
            const LaneMask free = lanes_less(lanes_all(pass->span->low), group.foot) &
                                  lanes_less(group.foot, lanes_all(pass->span->high));
            sliding = lanes_select(free, 1 / group.speed2, lanes_all(0));
            const Lanes along = dot(group.offset, group.velocity, dim) * sliding;
            for (int a = 0; a < dim; a++)
                group.offset[a] -= along * group.velocity[a];
        }
        Lanes metric[AXIS_PAIRS], pull[3], power = lanes_all(1);
        for (int a = 0; a < dim; a++) {
            pull[a] = slope * group.offset[a];
            for (int b = 0; b <= a; b++)
                metric[axis_pair(a, b)] =
                    slope * ((double)(a == b) - sliding * group.velocity[a] * group.velocity[b]) +
                    curving * group.offset[a] * group.offset[b];
        }
        for (int k = 0; k <= 2 * degree; k++) {
            for (int pair = 0; pair < pairs; pair++)
                sums.metric[pair][k] += metric[pair] * power;
            for (int a = 0; a < dim; a++)
                if (k <= degree)
                    sums.pull[a][k] += pull[a] * power;
            power *= group.foot;
        }
    }
    for (int k = 0; k <= 2 * degree; k++) {
        for (int pair = 0; pair < pairs; pair++)
            pass->moments->metric[pair][k][pass->lane] = lanes_sum(sums.metric[pair][k]);
        for (int a = 0; a < dim; a++)
            if (k <= degree)
                pass->moments->pull[a][k][pass->lane] = lanes_sum(sums.pull[a][k]);
    }
}

LANES_INLINE void measure_body(Pass *pass) {
    FOR_DEGREE_AND_DIM(pass->chain, measure_as, pass);
}
LANES_KERNEL(measure, Pass)

LANES_INLINE void sum_moments_body(Pass *pass) {
    FOR_DEGREE_AND_DIM(pass->chain, moments_as, pass);
}
LANES_KERNEL(sum_moments, Pass)

SpanError span_measure(LanesLevel level, const Chain *chain, const Span *span, const Loss *loss) {
    Pass pass = {.chain = chain, .span = span, .loss = loss};
    measure(level, &pass);
    return pass.error;
}

void span_moments(LanesLevel level, const Chain *chain, const Span *span, const Loss *loss,
                  Moments *moments, int lane) {
    Pass pass = {.chain = chain, .span = span, .loss = loss, .moments = moments, .lane = lane};
    sum_moments(level, &pass);
}

Vec3 polynomial_foot(const Vec3 *powers, int degree, Vec3 point, double low, double high,
                     double *foot) {
    for (int round = 1;; round++) {
        Vec3 velocity;
        const Vec3 offset = vec3_sub(point, polynomial_at(powers, degree, *foot, &velocity));
        const double speed2 = vec3_dot(velocity, velocity) + 1e-60;
        const double wanted =
            clamp(vec3_dot(offset, velocity) / speed2, -LONGEST_FOOT_STEP, LONGEST_FOOT_STEP);
        const double next = clamp(*foot + wanted, low, high), step = next - *foot;
        const Vec3 rest = vec3_add_scaled(offset, -step, velocity);
        if (round == 2 * MAX_FOOT_STEPS)
            return offset;
        *foot = next;
        if (step * step * step * step * speed2 <= 1e-7 * vec3_dot(rest, rest) + 1e-34)
            return rest;
    }
}
