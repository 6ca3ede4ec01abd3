/* Binary formats, gzip and wide encodings. */
#include "read/bytes.h"
#include "read_support.h"
#include "support/runner.h"

#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

static void put_bits(Buffer *out, uint64_t bits, size_t size, bool big_endian) {
    for (size_t i = 0; i < size; i++) {
        const unsigned char byte = (unsigned char)(bits >> 8 * (big_endian ? size - 1 - i : i));
        buffer_append(out, &byte, 1);
    }
}

static void put_float(Buffer *out, float value, bool big_endian) {
    uint32_t bits;
    memcpy(&bits, &value, 4);
    put_bits(out, bits, 4, big_endian);
}

static void put_double(Buffer *out, double value, bool big_endian) {
    uint64_t bits;
    memcpy(&bits, &value, 8);
    put_bits(out, bits, 8, big_endian);
}

static Bytes view(const Buffer *buffer) {
    return (Bytes){buffer->bytes, buffer->size};
}

/* Every shorter file must be refused too. */
static void expect_whole_only(Buffer *file, const char *options, const char *expected) {
    expect_reading(view(file), options, expected);
    for (size_t lost = 1; lost <= 24; lost++) {
        Reading reading = reading_of((Bytes){file->bytes, file->size - lost}, options);
        ck_assert_int_eq(reading.status, STATUS_UNREADABLE);
    }
    buffer_free(file);
}

START_TEST(ply_of_either_byte_order_with_faces_first) {
    const bool big = _i & 1, with_list = _i & 2;
    Buffer file = {0};
    buffer_format(&file,
                  "ply\r\nformat binary_%s_endian 1.0\r\nelement face 1\r\n"
                  "property list uchar int i\r\nelement vertex 3\r\nproperty %suchar flag\r\n"
                  "property short z\r\nproperty double x\r\nproperty float y\r\nend_header\r\n",
                  big ? "big" : "little", with_list ? "list uchar " : "");
    put_bits(&file, 1, 1, big);
    put_bits(&file, 7, 4, big);
    for (int i = 0; i < 3; i++) {
        put_bits(&file, 0, 1, big);
        put_bits(&file, (uint16_t)(i - 300), 2, big);
        put_double(&file, i + 0.1, big);
        put_float(&file, i == 1 ? NAN : 2.5F, big);
    }
    Reading reading = reading_of(view(&file), "");
    ck_assert_uint_eq(reading.report.positions[0], 0);
    ck_assert_uint_eq(reading.report.positions[1], 2);
    reading_free(&reading);
    expect_whole_only(&file, "", "0.1 2.5 -300, 2.1 2.5 -298; skipped 1");
}
END_TEST

static const char PCD_HEADER[] = "VERSION .7\nFIELDS x _ y z\nSIZE 4 1 4 4\nTYPE F U F F\n"
                                 "COUNT 1 4 1 1\nWIDTH 2\nHEIGHT 2\nPOINTS 4\nDATA ";

START_TEST(binary_pcd_with_a_marker_in_single_precision) {
    Buffer file = {0};
    buffer_format(&file, "%sbinary\n", PCD_HEADER);
    for (int i = 0; i < 4; i++) {
        put_float(&file, (float)i, false);
        put_bits(&file, 0, 4, false);
        put_float(&file, 5, false);
        put_float(&file, i == 2 ? -32.768F : 7, false);
    }
    expect_whole_only(&file, "no_data=-32.768", "0 5 7, 1 5 7, 3 5 7; skipped 1; grid 2x2 0 1 3");
}
END_TEST

START_TEST(compressed_pcd_with_overlapping_references) {
    Buffer file = {0};
    buffer_format(&file, "%sbinary_compressed\n", PCD_HEADER);
    put_bits(&file, 27, 4, false);
    put_bits(&file, 48, 4, false);
    put_bits(&file, 19, 1, false); /* five floats as literals: all x, the first y */
    for (int i = 0; i < 5; i++)
        put_float(&file, (float)i, false);
    buffer_append(&file, "\xe0\x03\x03", 3); /* 12 bytes from 4 back */
    buffer_append(&file, "\xe0\x07\x1f", 3); /* 16 bytes from 32 back */
    expect_reading(view(&file), "", "0 4 0, 1 4 1, 2 4 2, 3 4 3; grid 2x2");
    file.bytes[file.size - 1]++; /* before the start */
    expect_reading(view(&file), "", "refused: damaged");
    buffer_free(&file);
}
END_TEST

START_TEST(binary_stl_whatever_its_header_says) {
    static const char *const STARTS[] = {"solid part\nfacet",
                                         "\xff\xfe"
                                         "s",
                                         "PK\x03\x04"};
    static const float FACETS[2][12] = {{0, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9},
                                        {0, 0, 1, 7, 8, 9, 4, 5, 6, 0, 0, 0}};
    Buffer file = {0};
    buffer_format(&file, "%-80s", STARTS[_i]);
    put_bits(&file, 2, 4, false);
    for (size_t i = 0; i < 2; i++) {
        for (size_t k = 0; k < 12; k++)
            put_float(&file, FACETS[i][k], false);
        put_bits(&file, 0, 2, false);
    }
    expect_whole_only(&file, "", "1 2 3, 4 5 6, 7 8 9, 0 0 0");
}
END_TEST

START_TEST(wide_text_with_and_without_a_mark) {
    const size_t unit = _i & 1 ? 4 : 2;
    const bool big = _i & 2;
    Buffer file = {0};
    if (_i & 4)
        put_bits(&file, 0xfeff, unit, big);
    for (const char *at = "curve\tx\ty\r\n@\t1\t~2\r\n@\t3\t4\r\n"; *at; at++) {
        if (*at == '@' && unit == 2)
            put_bits(&file, 0xd835, unit, big);
        const uint32_t gamma = unit == 2 ? 0xdefe : 0x1d6fe;
        put_bits(&file, *at == '~' ? 0x2212U : *at == '@' ? gamma : (unsigned char)*at, unit, big);
    }
    expect_reading(view(&file), "kind=part", "1 -2, 3 4; \xf0\x9d\x9b\xbe:2");
    buffer_free(&file);
}
END_TEST

static void put_gzip(Buffer *out, Bytes content) {
    z_stream stream = {.next_in = (const Bytef *)content.bytes, .avail_in = (uInt)content.size};
    ck_assert_int_eq(deflateInit2(&stream, 1, Z_DEFLATED, 31, 8, Z_DEFAULT_STRATEGY), Z_OK);
    stream.avail_out = (uInt)deflateBound(&stream, content.size);
    ck_assert(buffer_reserve(out, stream.avail_out));
    stream.next_out = (Bytef *)out->bytes + out->size;
    ck_assert_int_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    out->size += stream.total_out;
    deflateEnd(&stream);
}

START_TEST(gzip_of_several_members) {
    Buffer file = {0};
    put_gzip(&file, bytes_of("\xef\xbb\xbf"
                             "1,2\n3,"));
    put_gzip(&file, bytes_of("4\n5,6\n7,8\n"));
    expect_whole_only(&file, "", "1 2, 3 4, 5 6, 7 8");
}
END_TEST

START_TEST(the_size_limit_holds_after_unpacking) {
    Buffer text = {0}, file = {0};
    buffer_format(&text, "1,2\n3,4\n%*s", (1 << 20) - 8 + _i, "");
    put_gzip(&file, view(&text));
    expect_reading(view(&file), "", _i ? "refused: 1048576 bytes" : "1 2, 3 4");
    buffer_free(&file);
    buffer_free(&text);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, ply_of_either_byte_order_with_faces_first, 0, 4);
    tcase_add_test(tests, binary_pcd_with_a_marker_in_single_precision);
    tcase_add_test(tests, compressed_pcd_with_overlapping_references);
    tcase_add_loop_test(tests, binary_stl_whatever_its_header_says, 0, 3);
    tcase_add_loop_test(tests, wide_text_with_and_without_a_mark, 0, 8);
    tcase_add_test(tests, gzip_of_several_members);
    tcase_add_loop_test(tests, the_size_limit_holds_after_unpacking, 0, 2);
}
