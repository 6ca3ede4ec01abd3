/* Reproducible random numbers (Steele, Lea and Flood's SplitMix64). */
#pragma once

#include "base/vec3.h"

#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

static inline uint64_t random_bits(Random *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* Different streams of one seed are independent, such as the runs of a search. */
static inline Random random_seeded(uint64_t seed, uint64_t stream) {
    Random mixer = {seed};
    mixer.state = random_bits(&mixer) + stream;
    return (Random){random_bits(&mixer)};
}

/* In [0, 1). */
static inline double random_uniform(Random *random) {
    return (double)(int64_t)(random_bits(random) >> 11) * 0x1p-53;
}

/* In [0, count). */
static inline size_t random_index(Random *random, size_t count) {
    return (size_t)(random_uniform(random) * (double)count);
}

/* Mean 0 and variance 1, by Box and Muller's transform. */
static inline double random_normal(Random *random) {
    const double radius = sqrt(-2 * log(1 - random_uniform(random)));
    return radius * cos(2 * PI * random_uniform(random));
}
