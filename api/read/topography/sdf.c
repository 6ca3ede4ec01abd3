/* SDF (ISO 25178-71), as text or binary: heights on a lattice, in metres. */
#include "read/fields.h"
#include "read/formats.h"
#include "read/topography/lattice.h"

enum { VERSION_SIZE = 8, NAMES_AND_DATES_SIZE = 34 };

bool sdf_detect(Bytes content) {
    return bytes_start_with(content, "aISO-") || bytes_start_with(content, "bISO-") ||
           bytes_start_with(content, "aBCR-") || bytes_start_with(content, "bBCR-");
}

static Status read_setting(Reader *reader, Lattice *lattice, Bytes key, Bytes value) {
    if (bytes_among(key, "numpoints numprofiles"))
        bytes_to_count(value, bytes_is(key, "numpoints") ? &lattice->columns : &lattice->rows);
    double *number = bytes_is(key, "xscale")   ? &lattice->pitch[0]
                     : bytes_is(key, "yscale") ? &lattice->pitch[1]
                     : bytes_is(key, "zscale") ? &lattice->scale
                                               : NULL;
    return number ? reader_number(reader, value, number) : STATUS_OK;
}

static Status read_text(Reader *reader, Bytes content) {
    Lattice lattice = {0};
    Lines lines = {.rest = content};
    Status status = STATUS_OK;
    for (Bytes line, key, value;
         !status && lines_next_filled(&lines, &line) && line.bytes[0] != '*';) {
        reader->line = lines.number;
        if (bytes_split_setting(line, &key, &value))
            status = read_setting(reader, &lattice, key, value);
    }
    if (!status)
        status = lattice_start(reader, &lattice, "SDF");
    return status ? status : lattice_read_text(reader, &lattice, &lines, "*", INFINITY);
}

/* The extreme value of a type marks a missing reading. */
static bool is_bad(double value, Scalar scalar) {
    const double values = pow(256, (double)scalar.size);
    return scalar.class == SCALAR_FLOAT
               ? fabs(value) > 3e38
               : value == (scalar.class == SCALAR_SIGNED ? -values / 2 : values - 1);
}

static double take(Bytes *rest, Scalar scalar) {
    const double value = scalar_load(rest->bytes, scalar, false);
    *rest = bytes_after(*rest, scalar.size);
    return value;
}

static Status read_binary(Reader *reader, Bytes content) {
    static const Scalar TYPES[] = {{SCALAR_UNSIGNED, 1}, {SCALAR_UNSIGNED, 2}, {SCALAR_UNSIGNED, 4},
                                   {SCALAR_FLOAT, 4},    {SCALAR_SIGNED, 1},   {SCALAR_SIGNED, 2},
                                   {SCALAR_SIGNED, 4},   {SCALAR_FLOAT, 8}};
    const Scalar byte = TYPES[0], real = TYPES[7],
                 count = TYPES[bytes_start_with(content, "bISO-2") ? 2 : 1];
    if (content.size < VERSION_SIZE + NAMES_AND_DATES_SIZE + 2 * count.size + 4 * real.size + 3)
        return FAIL_AT(reader->error, 0, "The SDF file is cut short in its header.");
    Bytes rest = bytes_after(content, VERSION_SIZE + NAMES_AND_DATES_SIZE);
    Lattice lattice = {0};
    lattice.columns = (size_t)take(&rest, count);
    lattice.rows = (size_t)take(&rest, count);
    lattice.pitch[0] = take(&rest, real);
    lattice.pitch[1] = take(&rest, real);
    lattice.scale = take(&rest, real);
    take(&rest, real); /* the resolution */
    const double compression = take(&rest, byte), type = take(&rest, byte),
                 checksum = take(&rest, byte);
    if (compression != 0 || checksum != 0 || type > 7)
        return FAIL_AT(
            reader->error, 0,
            "The SDF file has a compression, a checksum or a data type that the standard lacks.");
    Status status = lattice_start(reader, &lattice, "SDF");
    const Scalar scalar = TYPES[(size_t)type];
    const size_t heights = lattice.columns * lattice.rows;
    if (!status && heights > rest.size / scalar.size)
        return FAIL_AT(reader->error, 0, "The SDF file is cut short: it announces %zu heights.",
                       heights);
    if (!status)
        status = reader_reserve(reader, heights);
    for (size_t i = 0; i < heights && !status; i++) {
        const double height = take(&rest, scalar);
        status = lattice_add(reader, &lattice, is_bad(height, scalar) ? NAN : height);
    }
    return status;
}

Status sdf_read(Reader *reader, Bytes content) {
    reader_set_unit(reader, length_unit_of_metres(1));
    return bytes_start_with(content, "a") ? read_text(reader, content)
                                          : read_binary(reader, content);
}
