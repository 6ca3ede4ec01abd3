#include "read/encoding.h"

#include "text/utf8.h"

#include <string.h>

enum { REPLACEMENT = 0xfffd };

static uint32_t load_unit(const char *at, Encoding encoding) {
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit; i++)
        unit = unit << 8 | (unsigned char)at[encoding.big_endian ? i : encoding.unit - 1 - i];
    return unit;
}

static bool is_wide_ascii(Bytes content, Encoding encoding) {
    const size_t count = min_size(content.size / encoding.unit, 256);
    size_t ascii = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t unit = load_unit(content.bytes + i * encoding.unit, encoding);
        if (unit < '\t')
            return false;
        ascii += unit < 0x7f;
    }
    return count >= 2 && 4 * ascii >= 3 * count;
}

Encoding encoding_detect(Bytes content) {
    static const Encoding WIDE[] = {{4, false, 4}, {4, true, 4}, {2, false, 2}, {2, true, 2}};
    if (bytes_start_with(content, "\xef\xbb\xbf"))
        return (Encoding){1, false, 3};
    for (size_t i = 0; i < 4; i++)
        if (content.size >= WIDE[i].unit && load_unit(content.bytes, WIDE[i]) == 0xfeff)
            return WIDE[i];
    for (size_t i = 0; i < 4; i++)
        if (is_wide_ascii(content, WIDE[i]))
            return (Encoding){WIDE[i].unit, WIDE[i].big_endian, 0};
    return (Encoding){1, false, 0};
}

static bool is_character(uint32_t code) {
    return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

static size_t utf8_size(uint32_t code) {
    return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

static size_t store_utf8(uint32_t code, char *out) {
    static const unsigned char LEADS[] = {0, 0, 0xc0, 0xe0, 0xf0};
    const size_t size = utf8_size(code);
    for (size_t i = size - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3f));
    out[0] = (char)(LEADS[size] | code);
    return size;
}

void encoding_narrow(Bytes text, Encoding encoding, Buffer *out) {
    const size_t count = text.size / encoding.unit;
    if (!buffer_reserve(out, count))
        return;
    for (size_t i = 0; i < count; i++) {
        uint32_t code = load_unit(text.bytes + i * encoding.unit, encoding);
        if (encoding.unit == 2 && code >> 10 == 0x36 && i + 1 < count) {
            const uint32_t low = load_unit(text.bytes + 2 * (i + 1), encoding);
            if (low >> 10 == 0x37) {
                code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
                i++;
            }
        }
        char bytes[4];
        buffer_append(out, bytes, store_utf8(is_character(code) ? code : REPLACEMENT, bytes));
    }
}

static uint32_t from_windows_1252(unsigned char byte) {
    static const uint16_t FROM_0X80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >> 5 == 4 ? FROM_0X80[byte & 31] : byte;
}

void encoding_to_utf8(Bytes text, char *out, size_t capacity) {
    size_t size = 0;
    while (text.size) {
        char bytes[5] = {0};
        memcpy(bytes, text.bytes, min_size(text.size, 4));
        if ((unsigned char)bytes[0] < ' ')
            bytes[0] = ' ';
        const size_t taken = utf8_sequence_length(bytes);
        const size_t length =
            taken ? taken : store_utf8(from_windows_1252((unsigned char)bytes[0]), bytes);
        if (size + length >= capacity)
            break;
        memcpy(out + size, bytes, length);
        size += length;
        text = bytes_after(text, max_size(taken, 1));
    }
    out[size] = '\0';
}
