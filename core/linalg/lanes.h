/* Four doubles at a time, with the instruction set chosen at run time. Not eight: GCC keeps a
 * vector that is wider than the registers in memory, which makes AVX2 many times slower. AVX-512
 * adds only its sixteen further registers.
 *
 * Write a kernel as a LANES_INLINE function `name_body` and wrap it with LANES_KERNEL. Every
 * variant does the same operations on the same lanes without contraction, so all give the
 * same bits. (target_clones would be shorter, but crashes under ThreadSanitizer.) */
#pragma once

#include <stdint.h>
#include <string.h>

enum { LANES = 4 };
typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));
typedef int64_t LaneMask __attribute__((vector_size(LANES * sizeof(double)), aligned(8)));

/* Instrumenting three unrolled copies of each kernel takes minutes, so a sanitized build has only
 * the portable one. */
#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define LANES_VARIANTS
#define LANES_INLINE static inline __attribute__((always_inline))
#else
#define LANES_INLINE static inline
#endif

typedef enum { LANES_PORTABLE, LANES_AVX2, LANES_AVX512 } LanesLevel;

/* The widest variant that this processor runs. */
LanesLevel lanes_level(void);

/* Defines `static void name(LanesLevel level, Argument *argument)`. Few x86 processors lack AVX2,
 * so there the portable variant is cold: not unrolling it halves the time to compile. */
#ifdef LANES_VARIANTS
#define LANES_KERNEL(name, Argument)                                                               \
    __attribute__((target("avx2"))) static void name##_avx2(__typeof__(Argument) *argument) {      \
        name##_body(argument);                                                                     \
    }                                                                                              \
    __attribute__((target("avx512f,avx512dq,avx512vl"))) static void name##_avx512(                \
        __typeof__(Argument) *argument) {                                                          \
        name##_body(argument);                                                                     \
    }                                                                                              \
    __attribute__((cold, noinline)) static void name##_portable(__typeof__(Argument) *argument) {  \
        name##_body(argument);                                                                     \
    }                                                                                              \
    static void name(LanesLevel level, __typeof__(Argument) *argument) {                           \
        if (level == LANES_AVX512)                                                                 \
            name##_avx512(argument);                                                               \
        else if (level == LANES_AVX2)                                                              \
            name##_avx2(argument);                                                                 \
        else                                                                                       \
            name##_portable(argument);                                                             \
    }
#else
#define LANES_KERNEL(name, Argument)                                                               \
    static void name(LanesLevel level, __typeof__(Argument) *argument) {                           \
        (void)level;                                                                               \
        name##_body(argument);                                                                     \
    }
#endif

LANES_INLINE Lanes lanes_all(double value) {
    return (Lanes){value, value, value, value};
}

LANES_INLINE Lanes lanes_counting(void) {
    return (Lanes){0, 1, 2, 3};
}

LANES_INLINE Lanes lanes_load(const double *values) {
    Lanes lanes;
    memcpy(&lanes, values, sizeof lanes);
    return lanes;
}

LANES_INLINE void lanes_store(double *values, Lanes lanes) {
    memcpy(values, &lanes, sizeof lanes);
}

/* All bits set where a < b. */
LANES_INLINE LaneMask lanes_less(Lanes a, Lanes b) {
    return (LaneMask)(a < b);
}

LANES_INLINE Lanes lanes_select(LaneMask mask, Lanes chosen, Lanes otherwise) {
    return (Lanes)((mask & (LaneMask)chosen) | (~mask & (LaneMask)otherwise));
}

LANES_INLINE Lanes lanes_min(Lanes a, Lanes b) {
    return lanes_select(lanes_less(a, b), a, b);
}

LANES_INLINE Lanes lanes_max(Lanes a, Lanes b) {
    return lanes_select(lanes_less(a, b), b, a);
}

LANES_INLINE Lanes lanes_clamp(Lanes v, double low, double high) {
    return lanes_min(lanes_max(v, lanes_all(low)), lanes_all(high));
}

LANES_INLINE double lanes_sum(Lanes v) {
    return (v[0] + v[2]) + (v[1] + v[3]);
}

LANES_INLINE double lanes_largest(Lanes v) {
    double largest = v[0];
    for (int i = 1; i < LANES; i++)
        largest = v[i] > largest ? v[i] : largest;
    return largest;
}
