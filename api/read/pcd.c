/* PCD, the format of the Point Cloud Library: text, binary, and binary compressed with LZF. */
#include "read/fields.h"
#include "read/formats.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_FIELDS = 256, MAX_FIELD_COUNT = 1 << 16 };

typedef struct {
    Reader *reader;
    Lines lines;
    Bytes names[MAX_FIELDS];
    Scalar scalars[MAX_FIELDS];
    size_t counts[MAX_FIELDS];
    size_t field_count, chosen[3];
    size_t width, height, points;
    bool has_points;
    Bytes data_kind;
} Pcd;

bool pcd_detect(Bytes content) {
    Lines lines = {.rest = content};
    Bytes line;
    int keywords = 0;
    while (keywords < 3 && lines_next_filled(&lines, &line)) {
        if (line.bytes[0] == '#')
            continue;
        if (!bytes_among(bytes_take_word(&line), "version fields columns size type count"))
            return false;
        keywords++;
    }
    return keywords == 3;
}

static bool parse_field_word(Pcd *pcd, Bytes keyword, Bytes word, size_t field) {
    Scalar *scalar = &pcd->scalars[field];
    if (bytes_is(keyword, "count"))
        return bytes_to_count(word, &pcd->counts[field]) && pcd->counts[field] <= MAX_FIELD_COUNT;
    if (bytes_is(keyword, "size"))
        return bytes_among(word, "1 2 4 8") && bytes_to_count(word, &scalar->size);
    scalar->class = bytes_is(word, "f")   ? SCALAR_FLOAT
                    : bytes_is(word, "u") ? SCALAR_UNSIGNED
                                          : SCALAR_SIGNED;
    return bytes_among(word, "f u i");
}

static bool parse_header_line(Pcd *pcd, Bytes rest) {
    const Bytes keyword = bytes_take_word(&rest);
    if (bytes_among(keyword, "fields columns")) {
        for (pcd->field_count = 0; rest.size && pcd->field_count < MAX_FIELDS; pcd->field_count++) {
            pcd->names[pcd->field_count] = bytes_take_word(&rest);
            pcd->scalars[pcd->field_count] = (Scalar){SCALAR_FLOAT, 4};
            pcd->counts[pcd->field_count] = 1;
        }
        return rest.size == 0;
    }
    if (bytes_among(keyword, "size type count")) {
        for (size_t i = 0; i < pcd->field_count; i++)
            if (!parse_field_word(pcd, keyword, bytes_take_word(&rest), i))
                return false;
        return rest.size == 0;
    }
    rest = bytes_trim(rest);
    if (bytes_among(keyword, "width height"))
        return bytes_to_count(rest, bytes_is(keyword, "width") ? &pcd->width : &pcd->height);
    if (bytes_is(keyword, "points"))
        return pcd->has_points = bytes_to_count(rest, &pcd->points);
    if (bytes_is(keyword, "data")) {
        pcd->data_kind = rest;
        return bytes_among(rest, "ascii binary binary_compressed");
    }
    return bytes_among(keyword, "version viewpoint") || keyword.bytes[0] == '#';
}

static Status parse_header(Pcd *pcd) {
    Reader *reader = pcd->reader;
    for (Bytes line; pcd->data_kind.size == 0;) {
        if (!lines_next_filled(&pcd->lines, &line))
            return FAIL_AT(reader->error, 0, "The PCD header has no DATA line.");
        if (!parse_header_line(pcd, line))
            return FAIL_AT(reader->error, pcd->lines.number,
                           "\"%.*s\" has no place in this PCD header.", EXCERPT(line));
    }
    const Status status = fields_choose(reader, pcd->names, pcd->field_count, pcd->chosen);
    for (int k = 0; k < reader->scan.dim && !status; k++) {
        const Scalar scalar = pcd->scalars[pcd->chosen[k]];
        if (pcd->counts[pcd->chosen[k]] != 1 || (scalar.class == SCALAR_FLOAT && scalar.size < 4))
            return FAIL_AT(reader->error, 0, "The PCD field \"%.*s\" is not a single number.",
                           EXCERPT(pcd->names[pcd->chosen[k]]));
    }
    if (status || pcd->width > UINT32_MAX || pcd->height > UINT32_MAX)
        return status;
    if (!pcd->has_points)
        pcd->points = pcd->width * pcd->height;
    return pcd->points == pcd->width * pcd->height
               ? reader_start_grid(reader, pcd->height, pcd->width)
               : STATUS_OK;
}

static Status read_text_point(Pcd *pcd, Bytes rest) {
    Reader *reader = pcd->reader;
    double values[MAX_FIELDS] = {0};
    for (size_t i = 0; i < pcd->field_count; i++) {
        if (bytes_is(pcd->names[i], "_"))
            continue; /* padding, which only binary data has */
        for (size_t k = 0; k < pcd->counts[i]; k++) {
            const Status status = reader_numbers(reader, &rest, 1, &values[i]);
            if (status)
                return status;
        }
    }
    if (rest.size)
        return FAIL_AT(reader->error, reader->line,
                       "There are more values than the PCD header has fields.");
    const size_t *chosen = pcd->chosen;
    return reader_add(reader, (double[]){values[chosen[0]], values[chosen[1]], values[chosen[2]]});
}

static Status read_text(Pcd *pcd) {
    Reader *reader = pcd->reader;
    Status status = STATUS_OK;
    for (Bytes line; !status && lines_next_filled(&pcd->lines, &line);) {
        reader->line = pcd->lines.number;
        status = read_text_point(pcd, line);
    }
    reader_check_count(reader, pcd->points, reader->readings);
    return status;
}

/* The bytes that a point has in the fields before `end`. Compressed data may leave out padding. */
static size_t bytes_before(const Pcd *pcd, size_t end, bool padded) {
    size_t size = 0;
    for (size_t i = 0; i < end; i++)
        if (padded || !bytes_is(pcd->names[i], "_"))
            size += pcd->scalars[i].size * pcd->counts[i];
    return size;
}

static Status fail_short(const Pcd *pcd) {
    return FAIL_AT(pcd->reader->error, 0, "The PCD data is damaged, or too short for %zu points.",
                   pcd->points);
}

static Status read_binary(Pcd *pcd) {
    const Bytes data = pcd->lines.rest;
    const size_t stride = bytes_before(pcd, pcd->field_count, true);
    if (stride == 0 || pcd->points > data.size / stride)
        return fail_short(pcd);
    Strided axes[3];
    for (size_t k = 0; k < 3; k++)
        axes[k] = (Strided){data.bytes + bytes_before(pcd, pcd->chosen[k], true), stride,
                            pcd->scalars[pcd->chosen[k]]};
    return fields_add_points(pcd->reader, axes, pcd->points, false);
}

/* LZF: a control byte under 32 precedes that many literal bytes plus one. Any other holds three
 * bits of length (7 adds the next byte) and the high bits of a distance back into the output. */
static bool lzf_unpack(Bytes packed, char *out, size_t size) {
    const unsigned char *in = (const unsigned char *)packed.bytes;
    size_t at = 0, done = 0;
    while (at < packed.size) {
        const size_t control = in[at++];
        if (control < 32) {
            if (control >= packed.size - at || control >= size - done)
                return false;
            memcpy(out + done, in + at, control + 1);
            at += control + 1;
            done += control + 1;
            continue;
        }
        const bool is_long = control >> 5 == 7;
        if (packed.size - at < 1U + is_long)
            return false;
        const size_t length = 2 + (control >> 5) + (is_long ? in[at++] : 0U);
        const size_t distance = ((control & 31) << 8) + in[at++] + 1;
        if (distance > done || length > size - done)
            return false;
        for (size_t i = 0; i < length; i++, done++)
            out[done] = out[done - distance];
    }
    return done == size;
}

/* Two sizes, then the packed fields one after another, each with the values of all points. */
static Status read_compressed(Pcd *pcd) {
    enum { LZF_BEST_RATIO = 88 };
    const Bytes data = pcd->lines.rest;
    if (data.size < 8 || pcd->points == 0 || pcd->points > UINT32_MAX)
        return fail_short(pcd);
    const Scalar word = {SCALAR_UNSIGNED, 4};
    const Bytes packed = {data.bytes + 8, (size_t)scalar_load(data.bytes, word, false)};
    const size_t size = (size_t)scalar_load(data.bytes + 4, word, false);
    const bool padded = size == pcd->points * bytes_before(pcd, pcd->field_count, true);
    if (packed.size > data.size - 8 || size == 0 || size > packed.size * LZF_BEST_RATIO ||
        size != pcd->points * bytes_before(pcd, pcd->field_count, padded))
        return fail_short(pcd);
    const size_t limit = reader_max_bytes(pcd->reader);
    if (size > limit || pcd->points > SCAN_MAX_POINTS)
        return FAIL(pcd->reader->error, STATUS_TOO_LARGE, NULL,
                    "Unpacked, the PCD data is past the limit of %zu bytes or %d points.", limit,
                    SCAN_MAX_POINTS);
    Strided axes[3];
    char *unpacked = calloc(size, 1);
    if (!unpacked)
        return FAIL_NO_MEMORY(pcd->reader->error);
    bool sound = lzf_unpack(packed, unpacked, size);
    for (size_t k = 0; k < 3; k++) {
        const size_t field = pcd->chosen[k];
        axes[k] = (Strided){unpacked + pcd->points * bytes_before(pcd, field, padded),
                            pcd->scalars[field].size, pcd->scalars[field]};
        sound &= (int)k >= pcd->reader->scan.dim || !bytes_is(pcd->names[field], "_");
    }
    const Status status =
        sound ? fields_add_points(pcd->reader, axes, pcd->points, false) : fail_short(pcd);
    free(unpacked);
    return status;
}

Status pcd_read(Reader *reader, Bytes content) {
    Pcd pcd = {.reader = reader, .lines = {.rest = content}, .height = 1};
    const Status status = parse_header(&pcd);
    if (status)
        return status;
    if (bytes_is(pcd.data_kind, "ascii"))
        return read_text(&pcd);
    return bytes_is(pcd.data_kind, "binary") ? read_binary(&pcd) : read_compressed(&pcd);
}
