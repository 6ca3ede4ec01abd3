/* How the cost of an observation changes as the surface moves at its foot, LANES observations at a
 * time. */
#pragma once

#include "fit/surface/solver/equations.h"

/* An observation within this factor below the level already resists, or each step would press some
 * in and as many out. */
#define NEAR_LEVEL 1.02

/* A vector for each of LANES observations. */
typedef struct {
    Lanes x, y, z;
} Vectors;

/* What the equations need of LANES observations. */
typedef struct {
    Vectors offset, tangent[2];
    Lanes stiffness, pull; /* the weight, and what pressing adds to it in the matrix and the side */
    Lanes weight, uv[2], hold[2], drift[2];
} Observations;

/* A metric's diagonal, its entries xy, xz and yz, and minus half the gradient. */
typedef struct {
    Vectors on, off, pull;
} Terms;

LANES_INLINE Lanes vectors_dot(Vectors a, Vectors b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

LANES_INLINE Vectors vectors_cross(Vectors a, Vectors b) {
    return (Vectors){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

LANES_INLINE Vectors vectors_scale(Vectors a, Lanes factor) {
    return (Vectors){factor * a.x, factor * a.y, factor * a.z};
}

LANES_INLINE Vectors vectors_add_scaled(Vectors a, Lanes factor, Vectors b) {
    return (Vectors){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

LANES_INLINE void add_outers(Terms *terms, Vectors a, Lanes factor) {
    const Vectors b = vectors_scale(a, factor);
    Vectors *on = &terms->on, *off = &terms->off;
    *on = (Vectors){on->x + a.x * b.x, on->y + a.y * b.y, on->z + a.z * b.z};
    *off = (Vectors){off->x + a.x * b.y, off->y + a.x * b.z, off->z + a.y * b.z};
}

_Static_assert(LANES == 4, "GATHER names each lane");
#define GATHER(from, field)                                                                        \
    ((Lanes){(from)[0]->field, (from)[1]->field, (from)[2]->field, (from)[3]->field})
#define GATHER_VECTORS(from, field)                                                                \
    vectors_of((from)[0]->field, (from)[1]->field, (from)[2]->field, (from)[3]->field)

LANES_INLINE Vectors vectors_of(Vec3 a, Vec3 b, Vec3 c, Vec3 d) {
    return (Vectors){{a.x, b.x, c.x, d.x}, {a.y, b.y, c.y, d.y}, {a.z, b.z, c.z, d.z}};
}

/* Lanes past `count` repeat the last observation. */
LANES_INLINE Observations gather(const Linearisation *at, const uint32_t *indices, size_t count) {
    const Observation *observations[LANES];
    const Foot *feet[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t index = indices[min_size(lane, count - 1)];
        observations[lane] = at->sample->observations + index;
        feet[lane] = at->feet + index;
    }
    Observations own = {
        .offset = GATHER_VECTORS(feet, offset),
        .tangent = {GATHER_VECTORS(feet, tangent[0]), GATHER_VECTORS(feet, tangent[1])},
        .weight = GATHER(observations, weight),
        .uv = {GATHER(feet, uv[0]), GATHER(feet, uv[1])},
        .hold = {GATHER(observations, hold[0]), GATHER(observations, hold[1])},
        .drift = {GATHER(feet, uv[0]) - GATHER(observations, home[0]),
                  GATHER(feet, uv[1]) - GATHER(observations, home[1])}};
    for (size_t lane = 0; at->patches->closed[0] && lane < LANES; lane++)
        own.drift[0][lane] = observation_drift(observations[lane], feet[lane], 0, true);
    own.stiffness = own.pull = own.weight;
    for (size_t lane = 0; at->balance.pressing > 0 && lane < LANES; lane++) {
        const double share = at->balance.level / (vec3_norm(feet[lane]->offset) + 1e-100);
        own.stiffness[lane] += share < NEAR_LEVEL ? at->balance.pressing : 0;
        own.pull[lane] += at->balance.pressing * max_double(1 - share, 0);
    }
    return own;
}

/* With its foot free to slide, an observation sees only motion along the normal, and along whatever
 * of its offset the foot could not take up. A tangential motion m shifts the foot by -dual . m. A
 * foot that is pinned, or has no normal, sees all motion. */
LANES_INLINE Terms linearise(const Observations *own, bool pinned, double holding) {
    const Lanes zero = {0};
    const Vectors normal = vectors_cross(own->tangent[0], own->tangent[1]);
    const Lanes squared = vectors_dot(normal, normal);
    const LaneMask sliding = pinned ? (LaneMask){0} : lanes_less(lanes_all(1e-24), squared);
    const Lanes fixed = lanes_select(sliding, zero, own->stiffness);
    Terms terms = {
        {fixed, fixed, fixed}, {zero, zero, zero}, vectors_scale(own->offset, own->pull)};
    if (pinned)
        return terms;
    const Lanes inverse = lanes_select(sliding, 1 / (squared + 1e-100), zero);
    const Lanes distance = vectors_dot(own->offset, own->offset);
    const Vectors rest =
        vectors_add_scaled(own->offset, -vectors_dot(own->offset, normal) * inverse, normal);
    const LaneMask stuck = sliding & lanes_less(1e-3 * distance + 1e-24, vectors_dot(rest, rest));
    add_outers(&terms, normal, own->stiffness * inverse);
    add_outers(&terms, rest, lanes_select(stuck, own->stiffness / (distance + 1e-100), zero));
    for (int axis = 0; axis < 2; axis++) {
        const Vectors dual =
            vectors_scale(vectors_cross(own->tangent[1 - axis], normal), axis ? -inverse : inverse);
        add_outers(&terms, dual, holding * own->hold[axis]);
        terms.pull =
            vectors_add_scaled(terms.pull, holding * own->hold[axis] * own->drift[axis], dual);
    }
    return terms;
}
