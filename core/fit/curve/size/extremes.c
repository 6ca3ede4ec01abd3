#include "fit/curve/size/extremes.h"

/* A span can bend little within one of so many stretches, so their extremes stay the same while
 * knots are removed. */
enum { STRETCHES = 10 };

/* Unit directions across a chain, evenly around it. Returns how many. */
static size_t sides_of(const Chain *chain, Vec3 velocity, Vec3 *sides) {
    if (chain->dim < 3) {
        sides[0] =
            chain->dim == 1 ? (Vec3){1, 0, 0} : vec3_unit((Vec3){-velocity.y, velocity.x, 0});
        sides[1] = vec3_scale(sides[0], -1);
        return 2;
    }
    sides[0] = vec3_perpendicular(velocity);
    sides[1] = vec3_cross(vec3_unit(velocity), sides[0]);
    sides[2] = vec3_scale(sides[0], -1);
    sides[3] = vec3_scale(sides[1], -1);
    return 4;
}

/* Among the span's samples from `from` to before `to`. */
static void flag_stretch(const Chain *chain, const Node *node, const Vec3 *powers, size_t from,
                         size_t to, bool *kept) {
    const SampleSet *samples = &chain->samples;
    Vec3 velocity, sides[4];
    size_t best[4], count = 0;
    double farthest[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (size_t k = from; k < to; k++) {
        const size_t sample = samples_wrap(samples, node->first + k);
        const Vec3 offset =
            vec3_sub(samples_point(samples, sample),
                     polynomial_at(powers, chain->degree, samples->foot[sample], &velocity));
        count = k == from ? sides_of(chain, velocity, sides) : count;
        kept[sample] = samples->firmness[sample] < 1;
        for (size_t side = 0; side < count; side++)
            if (k == from || vec3_dot(offset, sides[side]) > farthest[side]) {
                farthest[side] = vec3_dot(offset, sides[side]);
                best[side] = sample;
            }
    }
    for (size_t side = 0; side < count; side++)
        kept[best[side]] = true;
}

static void flag_span(const Chain *chain, size_t index, bool *kept) {
    const Node *node = &chain->nodes[index];
    Vec3 powers[SPLINE_MAX_ORDER];
    chain_span_polynomial(chain, index, powers);
    const double *feet = chain->samples.foot;
    for (size_t from = 0, to = 0; from < node->count; from = to) {
        const double start = feet[samples_wrap(&chain->samples, node->first + from)];
        while (to < node->count &&
               (to == from || ((to - from) * STRETCHES < node->count &&
                               feet[samples_wrap(&chain->samples, node->first + to)] - start <
                                   4.0 / (double)STRETCHES)))
            to++;
        flag_stretch(chain, node, powers, from, to, kept);
    }
    if (chain_is_sharp(chain, index, -1))
        kept[node->first] = true;
    if (chain_is_sharp(chain, index, 1))
        kept[samples_wrap(&chain->samples, node->first + node->count - 1)] = true;
}

bool samples_keep_extremes(Chain *chain) {
    SampleSet *samples = &chain->samples;
    Scratch scratch = {0};
    bool *kept = SCRATCH(&scratch, bool, samples->count);
    size_t *before = SCRATCH(&scratch, size_t, samples->count + 1); /* how many kept ones are */
    if (scratch.failed) {
        scratch_free(&scratch);
        return false;
    }
    for (size_t i = 0; i < chain->count; i++)
        if (chain->nodes[i].count > 0)
            flag_span(chain, i, kept);
    kept[0] = true; /* sweeps start there */
    const size_t count = samples->count;
    samples->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept[i])
            samples_append(samples, samples_get(samples, i));
        before[i + 1] = samples->count;
    }
    for (size_t i = 0; i < chain->count; i++) {
        Node *node = &chain->nodes[i];
        const size_t end = node->first + node->count;
        node->count = (end > count ? samples->count + before[end - count] : before[end]) -
                      before[node->first];
        node->first = samples_wrap(samples, before[node->first]);
    }
    scratch_free(&scratch);
    return true;
}
