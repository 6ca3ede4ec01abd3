/* LAS 1.0 to 1.4: scaled integer coordinates, with the unit in a record of GeoTIFF keys or WKT. */
#include "read/fields.h"
#include "read/formats.h"
#include "text/number_parse.h"

#include <string.h>

/* Offsets in the header. */
enum {
    AT_MINOR_VERSION = 25,
    AT_HEADER_SIZE = 94,
    AT_POINTS_OFFSET = 96,
    AT_RECORD_COUNT = 100,
    AT_POINT_FORMAT = 104,
    AT_POINT_SIZE = 105,
    AT_SHORT_COUNT = 107,
    AT_SCALES = 131,
    AT_OFFSETS = 155,
    AT_LONG_COUNT = 247,
    SHORTEST_HEADER = 227,
};
enum { RECORD_HEADER_SIZE = 54, RECORD_GEO_KEYS = 34735, RECORD_WKT = 2112, SHORTEST_POINT = 20 };
enum { KEY_MODEL = 1024, MODEL_GEOGRAPHIC = 2, KEY_LINEAR_UNIT = 3076, KEY_VERTICAL_UNIT = 4099 };

bool las_detect(Bytes content) {
    return content.size >= 4 && memcmp(content.bytes, "LASF", 4) == 0;
}

static size_t whole_at(Bytes data, size_t offset, size_t size) {
    return (size_t)min_double(
        scalar_load(data.bytes + offset, (Scalar){SCALAR_UNSIGNED, size}, false), 0x1p53);
}

static double real_at(Bytes data, size_t offset) {
    return scalar_load(data.bytes + offset, (Scalar){SCALAR_FLOAT, 8}, false);
}

static void warn_of_degrees(Reader *reader) {
    warnings_add(
        &reader->report->warnings, "units_assumed",
        "x and y are longitude and latitude, but were taken as lengths. Project the cloud first.");
}

static const LengthUnit *unit_of_epsg(size_t code) {
    return length_unit_of_metres(code == 9001   ? 1
                                 : code == 9002 ? 0.3048
                                 : code == 9003 ? 1200.0 / 3937
                                                : 0);
}

/* Four shorts a key, after as many for the directory: its number, place, count and value. */
static void read_geo_keys(Reader *reader, Bytes keys) {
    for (size_t at = 8; at + 8 <= keys.size; at += 8) {
        const size_t key = whole_at(keys, at, 2), value = whole_at(keys, at + 6, 2);
        if (key == KEY_LINEAR_UNIT)
            reader->units[0] = reader->units[1] = unit_of_epsg(value);
        else if (key == KEY_VERTICAL_UNIT)
            reader->units[2] = unit_of_epsg(value);
        else if (key == KEY_MODEL && value == MODEL_GEOGRAPHIC)
            warn_of_degrees(reader);
    }
}

/* The last UNIT["name", metres] of a projected system is that of its axes; then may come a vertical
 * system. */
static void read_wkt(Reader *reader, Bytes text) {
    bool is_projected = false, is_vertical = false, is_geographic = false, awaits_size = false;
    for (; text.size; text = bytes_after(text, 1)) {
        is_projected |= bytes_start_with(text, "PROJC");
        is_geographic |= bytes_start_with(text, "GEOGC");
        is_vertical |= bytes_start_with(text, "VERT_CS") || bytes_start_with(text, "VERTC");
        awaits_size |= bytes_start_with(text, "UNIT[");
        if (!awaits_size || text.bytes[0] != ',')
            continue;
        awaits_size = false;
        const Bytes size = bytes_trim((Bytes){text.bytes + 1, min_size(text.size - 1, 40)});
        double metres = 0;
        number_parse(size.bytes, bytes_end(size), &metres);
        if (is_vertical)
            reader->units[2] = length_unit_of_metres(metres);
        else if (is_projected)
            reader->units[0] = reader->units[1] = length_unit_of_metres(metres);
    }
    if (is_geographic && !is_projected)
        warn_of_degrees(reader);
}

static void read_records(Reader *reader, Bytes records, size_t count) {
    for (size_t i = 0; i < count && records.size >= RECORD_HEADER_SIZE; i++) {
        const size_t type = whole_at(records, 18, 2);
        const Bytes body = {records.bytes + RECORD_HEADER_SIZE,
                            min_size(whole_at(records, 20, 2), records.size - RECORD_HEADER_SIZE)};
        const bool is_projection = bytes_start_with(bytes_after(records, 2), "LASF_Projection");
        if (is_projection && type == RECORD_GEO_KEYS)
            read_geo_keys(reader, body);
        else if (is_projection && type == RECORD_WKT)
            read_wkt(reader, body);
        records = bytes_after(records, RECORD_HEADER_SIZE + body.size);
    }
}

/* A point that is flagged as withheld is a missing reading. */
static Status read_points(Reader *reader, Bytes content, size_t first, size_t stride,
                          size_t count) {
    const unsigned withheld = whole_at(content, AT_POINT_FORMAT, 1) < 6 ? 0x80 : 0x04;
    Status status = reader_reserve(reader, count);
    for (size_t i = 0; i < count && !status; i++) {
        const char *record = content.bytes + first + i * stride;
        double point[3];
        for (size_t k = 0; k < 3; k++)
            point[k] = scalar_load(record + 4 * k, (Scalar){SCALAR_SIGNED, 4}, false) *
                           real_at(content, AT_SCALES + 8 * k) +
                       real_at(content, AT_OFFSETS + 8 * k);
        if ((unsigned char)record[15] & withheld)
            point[2] = NAN;
        status = reader_add(reader, point);
    }
    return status;
}

Status las_read(Reader *reader, Bytes content) {
    if (content.size < SHORTEST_HEADER)
        return FAIL_AT(reader->error, 0, "The LAS file is cut short in its header.");
    if (whole_at(content, AT_POINT_FORMAT, 1) >= 64)
        return FAIL_AT(reader->error, 0,
                       "This is a LAZ file. Unpack it to LAS, with laszip or PDAL.");
    const size_t header = whole_at(content, AT_HEADER_SIZE, 2),
                 first = whole_at(content, AT_POINTS_OFFSET, 4);
    const size_t stride = whole_at(content, AT_POINT_SIZE, 2);
    if (header < SHORTEST_HEADER || first < header || first > content.size ||
        stride < SHORTEST_POINT)
        return FAIL_AT(reader->error, 0, "The LAS file's header is damaged.");
    size_t count = whole_at(content, AT_SHORT_COUNT, 4);
    if (count == 0 && whole_at(content, AT_MINOR_VERSION, 1) >= 4 && header >= AT_LONG_COUNT + 8)
        count = whole_at(content, AT_LONG_COUNT, 8);
    if (count > (content.size - first) / stride)
        return FAIL_AT(reader->error, 0, "The LAS file is cut short: it announces %zu points.",
                       count);
    read_records(reader, (Bytes){content.bytes + header, first - header},
                 whole_at(content, AT_RECORD_COUNT, 4));
    return read_points(reader, content, first, stride, count);
}
