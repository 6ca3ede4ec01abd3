/* SMD (ISO 5436-2): records that end in ETX. The first describes the axes, and the third holds the
 * values of those that are not incremental, axis after axis. */
#include "read/formats.h"
#include "read/topography/lattice.h"

static const char END_OF_RECORD[] = "\x03";

typedef struct {
    char type; /* 'I' incremental, 'A' absolute; zero if the file lacks the axis */
    size_t count;
    const LengthUnit *unit;
    double scale, increment;
} Axis;

bool smd_detect(Bytes content) {
    return bytes_start_with(content, "ISO 5436") && bytes_contain(content, END_OF_RECORD[0]);
}

/* Strings end in a NUL. */
static Bytes take_field(Bytes *rest) {
    while (rest->size && (unsigned char)rest->bytes[0] <= ' ')
        *rest = bytes_after(*rest, 1);
    size_t size = 0;
    while (size < rest->size && (unsigned char)rest->bytes[size] > ' ')
        size++;
    *rest = bytes_after(*rest, size);
    return (Bytes){rest->bytes - size, size};
}

/* The type, the count, the unit, the scale, the data type, and perhaps the increment. */
static Status read_axis(Reader *reader, Bytes fields, Axis *axis) {
    const Bytes type = take_field(&fields), count = take_field(&fields);
    axis->unit = length_unit_find(take_field(&fields));
    if (!bytes_among(type, "i a") || !bytes_to_count(count, &axis->count) || !axis->unit)
        return FAIL_AT(
            reader->error, reader->line,
            "An SMD axis must be incremental or absolute, with a count and a unit of length.");
    axis->type = bytes_is(type, "i") ? 'I' : 'A';
    const Status status = reader_number(reader, take_field(&fields), &axis->scale);
    take_field(&fields);
    return status || axis->type == 'A'
               ? status
               : reader_number(reader, take_field(&fields), &axis->increment);
}

static bool next_in_record(Lines *lines, Bytes *line) {
    return lines_next_filled(lines, line) && line->bytes[0] != END_OF_RECORD[0];
}

static Status read_header(Reader *reader, Lines *lines, Axis axes[3]) {
    Status status = STATUS_OK;
    Bytes line;
    while (!status && next_in_record(lines, &line)) {
        reader->line = lines->number;
        const Bytes name = take_field(&line);
        if (bytes_among(name, "cx cy cz"))
            status = read_axis(reader, line, &axes[(name.bytes[1] | 0x20) - 'x']);
    }
    while (!status && next_in_record(lines, &line)) /* the second record holds remarks */
        continue;
    if (!status && (!axes[0].type || axes[2].type != 'A' || axes[1].type == 'A' ||
                    (axes[1].type && axes[0].type == 'A')))
        return FAIL_AT(reader->error, 0,
                       "SMD files are read with the axes CX and CZ, or with CX and CY incremental; "
                       "polar axes are not.");
    return status;
}

static size_t count_values(Lines lines) {
    size_t count = 0;
    for (Bytes line; next_in_record(&lines, &line);)
        count++;
    return count;
}

static Status take_value(Reader *reader, Lines *lines, double scale, double *value) {
    Bytes line = bytes_of("");
    next_in_record(lines, &line);
    reader->line = lines->number;
    const Status status = reader_number(reader, line, value);
    *value *= scale;
    return status;
}

/* A profile whose x are listed. One that turns back would mean pairs, which the standard lacks. */
static Status read_listed_profile(Reader *reader, Lines places, const Axis axes[3]) {
    const size_t count = axes[2].count;
    if (axes[0].count != count || count_values(places) != 2 * count)
        return FAIL_AT(reader->error, 0, "The SMD file announces %zu points but holds %zu values.",
                       count, count_values(places));
    Lines heights = places;
    Bytes line;
    for (size_t i = 0; i < count; i++)
        next_in_record(&heights, &line);
    reader->scan.dim = 2;
    reader->report->advice.is_graph = true;
    Status status = STATUS_OK;
    double point[3] = {0}, direction = 0;
    for (size_t i = 0; i < count && !status; i++) {
        const double last = point[0];
        status = take_value(reader, &places, axes[0].scale, &point[0]);
        if (!status && i > 1 && (point[0] - last) * direction < 0)
            return FAIL_AT(reader->error, reader->line,
                           "The SMD profile's x turns back. All x must come before all z.");
        direction = point[0] - last;
        if (!status)
            status = take_value(reader, &heights, axes[2].scale, &point[1]);
        if (!status)
            status = reader_add_height(reader, point);
    }
    return status;
}

Status smd_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Axis axes[3] = {0};
    Status status = read_header(reader, &lines, axes);
    if (status)
        return status;
    const Lattice lattice = {
        .columns = axes[0].count,
        .rows = axes[1].type ? axes[1].count : 1,
        .pitch = {axes[0].increment * axes[0].scale, axes[1].increment * axes[1].scale},
        .scale = axes[2].scale};
    reader->units[0] = axes[0].unit;
    reader->units[1] = axes[lattice.rows > 1 ? 1 : 2].unit;
    reader->units[2] = axes[2].unit;
    if (axes[0].type == 'A')
        return read_listed_profile(reader, lines, axes);
    status = lattice_start(reader, &lattice, "SMD");
    return status ? status : lattice_read_text(reader, &lattice, &lines, END_OF_RECORD, INFINITY);
}
