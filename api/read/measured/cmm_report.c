/* The listings of coordinate measuring machines: DMIS results, and PC-DMIS programs with their
 * hits. Both hold nominal values beside the measured ones. */
#include "read/formats.h"
#include "read/measured/point_sets.h"

#include <string.h>

enum { DETECTION_LINES = 2000 };

/* The part of `rest` up to a separator, trimmed. */
static Bytes take_until(Bytes *rest, char separator) {
    const char *end = rest->size ? memchr(rest->bytes, separator, rest->size) : NULL;
    const Bytes field = end ? bytes_between(rest->bytes, end) : *rest;
    *rest = bytes_after(*rest, field.size + (end != NULL));
    return bytes_trim(field);
}

static Status add_triple(Reader *reader, Bytes fields) {
    double point[3];
    Status status = STATUS_OK;
    for (size_t k = 0; k < 3 && !status; k++)
        status = reader_number(reader, take_until(&fields, ','), &point[k]);
    return status ? status : reader_add(reader, point);
}

static bool has_line(Bytes content, bool (*test)(Bytes)) {
    Lines lines = {.rest = content};
    for (Bytes line; lines.number < DETECTION_LINES && lines_next_filled(&lines, &line);)
        if (test(line))
            return true;
    return false;
}

/* FA(label) is a measured feature, and F(label) its nominal. */
static bool is_actual_feature(Bytes line) {
    const bool is_actual = bytes_start_with(line, "FA(");
    take_until(&line, '=');
    return is_actual && bytes_start_with(bytes_trim(line), "FEAT/");
}

bool dmis_detect(Bytes content) {
    return has_line(content, is_actual_feature);
}

Status dmis_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Status status = STATUS_OK;
    for (Bytes line; !status && lines_next_filled(&lines, &line);) {
        reader->line = lines.number;
        const bool is_feature = is_actual_feature(line);
        const Bytes major = take_until(&line, '/'), minor = take_until(&line, ',');
        if (bytes_is(major, "UNITS") && reader->readings > 0 &&
            length_unit_find(minor) != reader->units[0])
            return FAIL_AT(reader->error, reader->line, "The unit changes among the points.");
        if (bytes_is(major, "UNITS"))
            reader_set_unit(reader, length_unit_find(minor));
        if (!is_feature)
            continue;
        if (bytes_among(minor, "point edgept") && bytes_is(take_until(&line, ','), "CART"))
            status = add_triple(reader, line);
        else
            warnings_add(
                &reader->report->warnings, "entities_ignored",
                "Only Cartesian points are read, and not features such as that in line %zu.",
                reader->line);
    }
    return status;
}

static bool is_hit(Bytes line) {
    return bytes_start_with(line, "HIT/") && bytes_contain(line, '<');
}

bool pcdmis_detect(Bytes content) {
    return has_line(content, is_hit);
}

/* <nominal>, <direction>, <measured> */
static Status read_hit(Reader *reader, Bytes line) {
    for (int k = 0; k < 3; k++)
        take_until(&line, '<');
    if (!bytes_contain(line, '>'))
        return FAIL_AT(reader->error, reader->line, "This hit has no measured position.");
    return add_triple(reader, take_until(&line, '>'));
}

Status pcdmis_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    PointSets sets = {0};
    Bytes label = bytes_of("");
    bool has_hits = false; /* the feature at hand */
    Status status = STATUS_OK;
    for (Bytes line; !status && lines_next_filled(&lines, &line);) {
        reader->line = lines.number;
        if (is_hit(line)) {
            if (has_hits ? sets.is_wanted : point_sets_next(&sets, reader))
                status = read_hit(reader, line);
            has_hits = true;
            continue;
        }
        const Bytes name = take_until(&line, '=');
        if (!bytes_start_with(bytes_trim(line), "FEAT/"))
            continue;
        status = has_hits ? point_sets_end(&sets, reader, label) : STATUS_OK;
        label = name;
        has_hits = false;
    }
    if (!status && has_hits)
        status = point_sets_end(&sets, reader, label);
    reader->report->advice.point_sets = sets.read;
    return status ? status : point_sets_finish(&sets, reader, "features");
}
