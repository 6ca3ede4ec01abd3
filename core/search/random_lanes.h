/* Random numbers LANES at a time (Blackman and Vigna's xoshiro256+), and Levy steps made of them.
 * The elementary functions are series good to 1e-9, the same bits on every processor. */
#pragma once

#include "base/random.h"
#include "linalg/lanes.h"

typedef uint64_t LaneBits __attribute__((vector_size(LANES * sizeof(uint64_t)), aligned(8)));

typedef struct {
    LaneBits state[4];
} RandomLanes;

static inline void random_lanes_seed(RandomLanes *lanes, Random *random) {
    for (int word = 0; word < 4; word++)
        for (int lane = 0; lane < LANES; lane++)
            lanes->state[word][lane] = random_bits(random);
}

/* In (0, 1), symmetric about one half and never equal to it. */
LANES_INLINE Lanes random_lanes_uniform(RandomLanes *random) {
    LaneBits *s = random->state;
    const LaneBits bits = s[0] + s[3], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = s[3] << 45 | s[3] >> 19;
    return (Lanes)(bits >> 12 | 0x3ff0000000000001U) - 1;
}

/* For x > 0: with x = 2^e m and m near 1, ln m = 2 atanh((m - 1) / (m + 1)). */
LANES_INLINE Lanes lanes_log(Lanes x) {
    const uint64_t root_half = 0x3fe6a09e667f3bcdU, one = 0x3ff0000000000000U;
    const LaneBits shifted = (LaneBits)x + (one - root_half);
    const Lanes exponent = (Lanes)(shifted >> 52 | 0x4330000000000000U) - (0x1p52 + 1023);
    const Lanes m = (Lanes)((shifted & 0x000fffffffffffffU) + root_half);
    const Lanes z = (m - 1) / (m + 1), w = z * z;
    const Lanes series =
        2 + w * (2. / 3 + w * (2. / 5 + w * (2. / 7 + w * (2. / 9 + w * (2. / 11)))));
    return exponent * 0.6931471805599453 + z * series;
}

/* For |x| < 700: with x = k ln 2 + r, Taylor's series of r. */
LANES_INLINE Lanes lanes_exp(Lanes x) {
    const Lanes rounded = x * 1.4426950408889634 + 0x1.8p52; /* k sits in the lowest bits */
    const Lanes r = x - (rounded - 0x1.8p52) * 0.6931471805599453;
    Lanes sum = lanes_all(1);
    for (int n = 8; n > 0; n--)
        sum = 1 + sum * (r * (1. / n));
    return (Lanes)((LaneBits)sum + ((LaneBits)rounded << 52));
}

/* For |x| <= pi / 2. */
LANES_INLINE Lanes lanes_sin(Lanes x) {
    Lanes sum = lanes_all(1);
    for (int n = 12; n > 0; n -= 2)
        sum = 1 - sum * (x * x * (1. / (n * (n + 1))));
    return x * sum;
}

/* The product of two standard normal numbers, from one exponential number and one angle. */
LANES_INLINE Lanes random_lanes_normal_product(RandomLanes *random) {
    const Lanes exponential = -lanes_log(random_lanes_uniform(random));
    return exponential * lanes_sin(PI * (random_lanes_uniform(random) - 0.5));
}

/* The square of a standard normal number, by Box and Muller's transform. */
LANES_INLINE Lanes random_lanes_normal_square(RandomLanes *random) {
    const Lanes sine = lanes_sin(PI / 2 * random_lanes_uniform(random));
    return -2 * lanes_log(random_lanes_uniform(random)) * sine * sine;
}

/* Mantegna's step u / |v|^(1 / beta) times a third number; all three are standard normal. */
LANES_INLINE Lanes random_lanes_levy(RandomLanes *random, double beta) {
    const Lanes product = random_lanes_normal_product(random);
    return product * lanes_exp(lanes_log(random_lanes_normal_square(random)) * (-0.5 / beta));
}
