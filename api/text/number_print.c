/* The shortest decimal that reads back, by Giulietti's Schubfach method. From about 1e-38 to 9e15
 * the powers of five fit 128 bits and the arithmetic is exact; the C library prints the rest. */
#include "text/number_print.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 Wide;

enum { MAX_POWER = 54, MAX_DIGITS = 17 };

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} Decimal;

static Wide power_of_five(int exponent) {
    static const uint64_t ONES[8] = {1, 5, 25, 125, 625, 3125, 15625, 78125};
    static const uint64_t EIGHTS[4] = {1, 390625, 152587890625, 59604644775390625};
    const int eights = exponent / 8;
    return (Wide)EIGHTS[eights / 2] * EIGHTS[eights - eights / 2] * ONES[exponent % 8];
}

/* x * factor / 2^shift, rounded down, with the last bit set if that lost anything. */
static uint64_t scale_to_odd(uint64_t x, Wide factor, int shift) {
    const Wide low_product = (Wide)x * (uint64_t)factor;
    const Wide high = (Wide)x * (uint64_t)(factor >> 64) + (low_product >> 64);
    const uint64_t low = (uint64_t)low_product;
    if (shift >= 64) {
        const bool lost = low != 0 || (high & (((Wide)1 << (shift - 64)) - 1)) != 0;
        return (uint64_t)(high >> (shift - 64)) | lost;
    }
    const bool lost = (low & ((UINT64_C(1) << shift) - 1)) != 0;
    return (uint64_t)((high << 64 | low) >> shift) | lost;
}

/* Of a positive value; false outside the exact range. */
static bool shortest_decimal(double value, Decimal *decimal) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t fraction = bits & ((UINT64_C(1) << 52) - 1);
    const uint64_t mantissa = fraction | UINT64_C(1) << 52;
    const int halvings = 1075 - (int)(bits >> 52); /* value = mantissa / 2^halvings */
    const bool lopsided = fraction == 0;           /* the neighbour below is nearer */
    if (halvings < 0 || (halvings == 0 && lopsided))
        return false;
    /* 10^-power is the largest power of ten within the gap between neighbouring doubles. */
    const int power = (halvings * 1262611 + (lopsided ? 524031 : 0) + (1 << 22) - 1) >> 22;
    if (power > MAX_POWER)
        return false;

    /* The value and the ends of its rounding interval, in quarters of 10^-power. */
    const Wide factor = power_of_five(power);
    const int shift = halvings - power;
    const uint64_t odd = mantissa & 1;
    const uint64_t low = scale_to_odd(4 * mantissa - 2 + lopsided, factor, shift) + odd;
    const uint64_t middle = scale_to_odd(4 * mantissa, factor, shift);
    const uint64_t high = scale_to_odd(4 * mantissa + 2, factor, shift) - odd;

    const uint64_t units = middle / 4, tens = units / 10;
    const bool ten_below = low <= 40 * tens, ten_above = 40 * tens + 40 <= high;
    const bool below = low <= 4 * units, above = 4 * units + 4 <= high;
    const bool nearer_above = middle + (units & 1) > 4 * units + 2;
    if (ten_below != ten_above)
        *decimal = (Decimal){tens + ten_above, 1 - power};
    else
        *decimal = (Decimal){units + (below != above ? above : nearer_above), -power};
    return true;
}

static size_t print_by_trial(double value, char *text, size_t size) {
    int length = 0;
    for (int precision = 15; precision <= 17; precision++) {
        length = snprintf(text, size, "%.*g", precision, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return (size_t)length;
}

/* Eight digits, one a byte, the first in the lowest: halves, pairs and digits are each split off in
 * all lanes at once. */
static uint64_t spread_digits(uint64_t value) {
    const uint64_t fours = value / 10000 | (value % 10000) << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007fU;
    const uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (pairs * 103 >> 10) & 0x000f000f000f000fU;
    return tens | (pairs - 10 * tens) << 8;
}

/* Writes a number of 15 to 17 digits as 17. Returns the end of those that are not trailing zeros.
 */
static int write_digits(uint64_t value, char digits[MAX_DIGITS]) {
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the lowest byte comes first");
    const uint64_t eight = 100000000, zeros = 0x3030303030303030U;
    const uint64_t high = spread_digits(value / eight % eight), low = spread_digits(value % eight);
    digits[0] = (char)('0' + value / (eight * eight));
    memcpy(digits + 1, (uint64_t[]){high | zeros, low | zeros}, MAX_DIGITS - 1);
    return low ? 17 - __builtin_clzll(low) / 8 : high ? 9 - __builtin_clzll(high) / 8 : 1;
}

static char *put(char *at, const char *digits, int count) {
    memcpy(at, digits, (size_t)count);
    return at + count;
}

/* Laid out as by %g: plain from 0.0001 up, else with an exponent of two digits. */
static char *write_decimal(Decimal decimal, char *at) {
    char all[MAX_DIGITS];
    const int end = write_digits(decimal.digits, all);
    const int first = all[0] != '0' ? 0 : all[1] != '0' ? 1 : 2;
    const char *digits = all + first;
    const int count = end - first, whole = MAX_DIGITS - first + decimal.exponent;
    if (whole >= count)
        return put(put(at, digits, count), "0000000000000000", whole - count);
    if (whole > 0)
        return put(put(put(at, digits, whole), ".", 1), digits + whole, count - whole);
    if (whole > -4)
        return put(put(at, "0.000", 2 - whole), digits, count);
    at = put(put(put(at, digits, 1), ".", count > 1), digits + 1, count - 1);
    const int power = 1 - whole;
    return put(at, (char[]){'e', '-', (char)('0' + power / 10), (char)('0' + power % 10)}, 4);
}

size_t number_print(double value, char text[NUMBER_TEXT_SIZE]) {
    Decimal decimal = {0};
    if (value != 0 && !shortest_decimal(fabs(value), &decimal))
        return print_by_trial(value, text, NUMBER_TEXT_SIZE);
    char *at = put(text, "-", signbit(value) != 0);
    at = value == 0 ? put(at, "0", 1) : write_decimal(decimal, at);
    *at = '\0';
    return (size_t)(at - text);
}

void buffer_number(Buffer *buffer, double value) {
    if (buffer_reserve(buffer, NUMBER_TEXT_SIZE))
        buffer->size += number_print(value, buffer->bytes + buffer->size);
}
