/* The shortest decimal that reads back, by Giulietti's Schubfach method. From about 1e-38 to 9e15
 * the powers of five fit 128 bits and the arithmetic is exact; the C library prints the rest. */
#include "text/number_print.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 Wide;

enum { MAX_POWER = 54, MAX_DIGITS = 18 };

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} Decimal;

static Wide power_of_five(int exponent) {
    Wide power = 1, square = 5;
    for (; exponent > 0; exponent >>= 1, square *= square)
        if (exponent & 1)
            power *= square;
    return power;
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
    if (halvings < 1)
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

/* Nine digits, with leading zeros. */
static void write_nine(uint32_t value, char *digits) {
    for (int i = 8; i >= 0; i--, value /= 10)
        digits[i] = (char)('0' + value % 10);
}

static char *put(char *at, const char *digits, int count) {
    memcpy(at, digits, (size_t)count);
    return at + count;
}

/* Laid out as by %g: plain from 0.0001 up, else with an exponent of two digits. */
static char *write_decimal(Decimal decimal, char *at) {
    char all[MAX_DIGITS];
    write_nine((uint32_t)(decimal.digits / 1000000000), all);
    write_nine((uint32_t)(decimal.digits % 1000000000), all + 9);
    int first = 0, end = MAX_DIGITS;
    while (first < MAX_DIGITS - 1 && all[first] == '0')
        first++;
    while (end > first + 1 && all[end - 1] == '0')
        end--;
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
    Decimal decimal;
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
