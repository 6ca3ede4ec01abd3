/* The digits, as a 64-bit integer, are multiplied by the leading 64 bits of the power of ten, as in
 * Lemire's "Number parsing at a gigabyte per second". The few products too near a tie to be sure
 * of, and extreme exponents, go to strtod. */
#include "text/number_parse.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LOWEST_POWER = -80, HIGHEST_POWER = 39, EXACT_DIGITS = 19 };

/* No tie between two doubles has more than 768 significant digits. */
enum { DECIDING_DIGITS = 780 };

/* 10^q, scaled into [2^63, 2^64) and rounded down. */
static const uint64_t POWERS[HIGHEST_POWER - LOWEST_POWER + 1] = {
    0x97c560ba6b0919a5U, 0xbdb6b8e905cb600fU, 0xed246723473e3813U, 0x9436c0760c86e30bU,
    0xb94470938fa89bceU, 0xe7958cb87392c2c2U, 0x90bd77f3483bb9b9U, 0xb4ecd5f01a4aa828U,
    0xe2280b6c20dd5232U, 0x8d590723948a535fU, 0xb0af48ec79ace837U, 0xdcdb1b2798182244U,
    0x8a08f0f8bf0f156bU, 0xac8b2d36eed2dac5U, 0xd7adf884aa879177U, 0x86ccbb52ea94baeaU,
    0xa87fea27a539e9a5U, 0xd29fe4b18e88640eU, 0x83a3eeeef9153e89U, 0xa48ceaaab75a8e2bU,
    0xcdb02555653131b6U, 0x808e17555f3ebf11U, 0xa0b19d2ab70e6ed6U, 0xc8de047564d20a8bU,
    0xfb158592be068d2eU, 0x9ced737bb6c4183dU, 0xc428d05aa4751e4cU, 0xf53304714d9265dfU,
    0x993fe2c6d07b7fabU, 0xbf8fdb78849a5f96U, 0xef73d256a5c0f77cU, 0x95a8637627989aadU,
    0xbb127c53b17ec159U, 0xe9d71b689dde71afU, 0x9226712162ab070dU, 0xb6b00d69bb55c8d1U,
    0xe45c10c42a2b3b05U, 0x8eb98a7a9a5b04e3U, 0xb267ed1940f1c61cU, 0xdf01e85f912e37a3U,
    0x8b61313bbabce2c6U, 0xae397d8aa96c1b77U, 0xd9c7dced53c72255U, 0x881cea14545c7575U,
    0xaa242499697392d2U, 0xd4ad2dbfc3d07787U, 0x84ec3c97da624ab4U, 0xa6274bbdd0fadd61U,
    0xcfb11ead453994baU, 0x81ceb32c4b43fcf4U, 0xa2425ff75e14fc31U, 0xcad2f7f5359a3b3eU,
    0xfd87b5f28300ca0dU, 0x9e74d1b791e07e48U, 0xc612062576589ddaU, 0xf79687aed3eec551U,
    0x9abe14cd44753b52U, 0xc16d9a0095928a27U, 0xf1c90080baf72cb1U, 0x971da05074da7beeU,
    0xbce5086492111aeaU, 0xec1e4a7db69561a5U, 0x9392ee8e921d5d07U, 0xb877aa3236a4b449U,
    0xe69594bec44de15bU, 0x901d7cf73ab0acd9U, 0xb424dc35095cd80fU, 0xe12e13424bb40e13U,
    0x8cbccc096f5088cbU, 0xafebff0bcb24aafeU, 0xdbe6fecebdedd5beU, 0x89705f4136b4a597U,
    0xabcc77118461cefcU, 0xd6bf94d5e57a42bcU, 0x8637bd05af6c69b5U, 0xa7c5ac471b478423U,
    0xd1b71758e219652bU, 0x83126e978d4fdf3bU, 0xa3d70a3d70a3d70aU, 0xccccccccccccccccU,
    0x8000000000000000U, 0xa000000000000000U, 0xc800000000000000U, 0xfa00000000000000U,
    0x9c40000000000000U, 0xc350000000000000U, 0xf424000000000000U, 0x9896800000000000U,
    0xbebc200000000000U, 0xee6b280000000000U, 0x9502f90000000000U, 0xba43b74000000000U,
    0xe8d4a51000000000U, 0x9184e72a00000000U, 0xb5e620f480000000U, 0xe35fa931a0000000U,
    0x8e1bc9bf04000000U, 0xb1a2bc2ec5000000U, 0xde0b6b3a76400000U, 0x8ac7230489e80000U,
    0xad78ebc5ac620000U, 0xd8d726b7177a8000U, 0x878678326eac9000U, 0xa968163f0a57b400U,
    0xd3c21bcecceda100U, 0x84595161401484a0U, 0xa56fa5b99019a5c8U, 0xcecb8f27f4200f3aU,
    0x813f3978f8940984U, 0xa18f07d736b90be5U, 0xc9f2c9cd04674edeU, 0xfc6f7c4045812296U,
    0x9dc5ada82b70b59dU, 0xc5371912364ce305U, 0xf684df56c3e01bc6U, 0x9a130b963a6c115cU,
    0xc097ce7bc90715b3U, 0xf0bdc21abb48db20U, 0x96769950b50d88f4U, 0xbc143fa4e250eb31U,
};

static inline bool is_digit(char c) {
    return (unsigned char)(c - '0') < 10;
}

/* Appends a run of digits to `digits`, modulo 2^64. */
static inline const char *take_digits(const char *at, const char *end, uint64_t *digits) {
    for (; at < end && is_digit(*at); at++)
        *digits = *digits * 10 + (uint64_t)(*at - '0');
    return at;
}

/* The same, eight at a time while they last. */
static inline const char *take_many_digits(const char *at, const char *end, uint64_t *digits) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    for (; end - at >= 8; at += 8) {
        uint64_t word;
        memcpy(&word, at, 8);
        word ^= 0x3030303030303030U;
        if ((word | (word + 0x7676767676767676U)) & 0x8080808080808080U)
            break;
        word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ffU;
        word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffffU;
        *digits = *digits * 100000000 + ((word * 10000 + (word >> 32)) & 0xffffffffU);
    }
#endif
    return take_digits(at, end, digits);
}

/* Returns `at` unless a whole exponent starts there. */
static inline const char *take_exponent(const char *at, const char *end, int64_t *exponent) {
    if (end - at < 2 || (*at | 0x20) != 'e')
        return at;
    const bool negative = at[1] == '-';
    const char *digit = at + 1 + (negative || at[1] == '+');
    if (digit == end || !is_digit(*digit))
        return at;
    int64_t size = 0;
    for (; digit < end && is_digit(*digit); digit++)
        if (size < INT64_MAX / 100)
            size = size * 10 + (*digit - '0');
    *exponent += negative ? -size : size;
    return digit;
}

/* digits * 10^power, if its rounding is certain. */
static inline bool scale(uint64_t digits, int64_t power, double *value) {
    if (digits == 0) {
        *value = 0;
        return true;
    }
    if (power < LOWEST_POWER || power > HIGHEST_POWER)
        return false;
    const int zeros = __builtin_clzll(digits);
    uint64_t product =
        (uint64_t)(((__uint128_t)(digits << zeros) * POWERS[power - LOWEST_POWER]) >> 64);
    const int top = (int)(product >> 63);
    product <<= 1 - top;
    /* The true product is less than 4 units larger, and 11 bits are rounded away. */
    if ((product & 0x7ff) - (0x400 - 4) <= 4)
        return false;
    const uint64_t significand = ((product >> 10) + 1) >> 1;
    const int64_t binary_power = (217706 * power) >> 16; /* floor(power * log2(10)) */
    /* The significand's leading bit, and any carry from rounding, add to the exponent field. */
    const uint64_t bits = ((uint64_t)(binary_power + 1085 + top - zeros) << 52) + significand;
    memcpy(value, &bits, sizeof bits);
    return true;
}

/* The digits of [at, end), read as an integer, times 10^power. Without a decimal point in its
 * input, strtod does not depend on the locale. */
static double convert_exactly(const char *at, const char *end, int64_t power) {
    char text[DECIDING_DIGITS + 32];
    size_t size = 0;
    uint64_t digits = 0;
    for (; at < end; at++) {
        if (*at == '.' || (*at == '0' && size == 0))
            continue;
        if (size < DECIDING_DIGITS) {
            text[size++] = *at;
            digits = digits * 10 + (uint64_t)(*at - '0');
            continue;
        }
        power++;
        if (*at != '0')
            text[size - 1] = '1';
    }
    double value;
    if (size <= EXACT_DIGITS && scale(digits, power, &value))
        return value;
    snprintf(text + size, sizeof text - size, "e%lld", (long long)power);
    return strtod(text, NULL);
}

const char *number_parse(const char *text, const char *end, double *value) {
    if (text == end)
        return NULL;
    const bool negative = *text == '-';
    const char *first = text + (negative | (*text == '+'));
    uint64_t digits = 0;
    const char *last = take_digits(first, end, &digits);
    int64_t count = last - first, power = 0;
    if (last < end && *last == '.') {
        const char *fraction = last + 1;
        last = take_many_digits(fraction, end, &digits);
        power = fraction - last;
        count -= power;
    }
    if (count == 0)
        return NULL;
    const char *after = take_exponent(last, end, &power);
    for (const char *at = first; count > EXACT_DIGITS && (*at == '0' || *at == '.'); at++)
        count -= *at == '0';
    double size;
    if (count > EXACT_DIGITS || !scale(digits, power, &size))
        size = convert_exactly(first, last, power);
    *value = __builtin_copysign(size, 0.5 - negative);
    return after;
}
