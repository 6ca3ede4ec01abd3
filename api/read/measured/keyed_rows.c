/* Rows that name each coordinate: "P1, X=26, Y=30", "x: 1,5 mm  y: 2,5 mm", "N10 X12.5 Y3". */
#include "read/cell.h"
#include "read/formats.h"
#include "read/names.h"
#include "read/preamble.h"
#include "text/number_parse.h"

enum { DETECTION_LINES = 300, LONGEST_ROW = 2000 };

typedef struct {
    Bytes values[3];
    int ranks[3];
    const LengthUnit *units[3];
    unsigned axes; /* those that it has, as bits */
    bool is_repeated;
    bool is_terse; /* as in a machine's program, where an axis that is left out stays as it was */
    Role role;
    unsigned long long codes; /* G0 to G63, as bits */
    bool is_relative;         /* G91 */
} KeyedRow;

static size_t axis_count(unsigned axes) {
    return (axes & 1) + (axes >> 1 & 1) + (axes >> 2);
}

static bool is_name_byte(char c) {
    return is_letter(c) || c == '_' || (unsigned char)c >= 0x80;
}

static Bytes take_name(Bytes *rest) {
    size_t size = 0;
    while (size < rest->size && is_name_byte(rest->bytes[size]))
        size++;
    *rest = bytes_after(*rest, size);
    return (Bytes){rest->bytes - size, size};
}

/* Up to a blank, a separator or the next key of "X1.5Y2". A comma between digits is a decimal mark.
 */
static Bytes take_value(Bytes *rest, bool is_terse) {
    size_t size = 0;
    for (; size < rest->size; size++) {
        const char c = rest->bytes[size];
        const bool before_digit = size + 1 < rest->size && is_digit(rest->bytes[size + 1]);
        if (is_blank(c) || bytes_contain(bytes_of(";|)]}\""), c) || (c == ',' && !before_digit) ||
            (is_terse && bytes_contain(bytes_of("gxyzijkf"), (char)(c | 0x20))))
            break;
    }
    *rest = bytes_after(*rest, size);
    return (Bytes){rest->bytes - size, size};
}

/* A unit may follow the number, with or without a blank. */
static const LengthUnit *take_unit(Bytes *value, Bytes rest) {
    size_t size = value->size;
    while (size > 0 && is_name_byte(value->bytes[size - 1]))
        size--;
    rest = bytes_trim(rest);
    const LengthUnit *unit =
        length_unit_find(size < value->size ? bytes_after(*value, size) : take_name(&rest));
    value->size = unit ? size : value->size;
    return unit;
}

static void note_value(KeyedRow *row, Bytes name, Bytes value, Bytes rest, bool is_terse) {
    int axis = 0;
    size_t code;
    if (is_terse && bytes_is(name, "g") && bytes_to_count(value, &code)) {
        row->codes |= code < 64 ? 1ULL << code : 0;
        row->is_relative |= code == 91;
    }
    const int rank = name_role(name) > ROLE_MEASURED ? 0 : name_axis_rank(name, &axis);
    if (rank == 0 || rank < row->ranks[axis])
        return;
    row->is_repeated |= rank == row->ranks[axis];
    row->is_terse |= is_terse;
    row->ranks[axis] = rank;
    row->units[axis] = take_unit(&value, rest);
    row->values[axis] = value;
    row->axes |= 1U << axis;
}

static KeyedRow split_row(Bytes line) {
    KeyedRow row = {0};
    const bool is_remark = line.bytes[0] == '(' && !bytes_contain(line, '=');
    if (line.size > LONGEST_ROW || is_remark || bytes_contain(bytes_of("#%!/;<"), line.bytes[0]))
        return row;
    while (line.size) {
        const Bytes name = take_name(&line), after = bytes_trim(line);
        double number;
        const bool has_sign = after.size && (after.bytes[0] == '=' || after.bytes[0] == ':');
        const bool is_terse =
            name.size == 1 && !has_sign && number_parse(after.bytes, bytes_end(after), &number);
        if (name.size == 0) {
            line = bytes_after(line, 1);
        } else if (has_sign || is_terse) {
            line = bytes_trim(bytes_after(after, has_sign));
            const Bytes start = line, value = take_value(&line, is_terse);
            Bytes word = value;
            /* "Measured: X=1" has no value of its own. */
            if (has_sign && take_name(&word).size && cell_read(value, '.').type == CELL_TEXT) {
                line = start;
                row.role = row.role ? row.role : name_role(name);
            } else {
                note_value(&row, name, value, line, is_terse);
            }
        } else if (!row.role) {
            row.role = name_role(name);
        }
    }
    return row;
}

/* A table's header, such as "X1 Y1", and its settings are outnumbered by its rows. */
bool keyed_rows_detect(Bytes content) {
    Lines lines = {.rest = content};
    size_t keyed = 0, plain = 0;
    for (Bytes line; lines.number < DETECTION_LINES && lines_next_filled(&lines, &line);) {
        const KeyedRow row = split_row(line);
        keyed += axis_count(row.axes) >= 2;
        plain += row.axes == 0 && !is_letter(line.bytes[0]) && is_digit(line.bytes[line.size - 1]);
    }
    return keyed >= 2 && keyed > plain;
}

typedef struct {
    unsigned axes;
    bool has_measured;
    Preamble preamble;
    double last[3];
} Listing;

static Status add_row(Reader *reader, Listing *listing, const KeyedRow *row) {
    double point[3];
    size_t dim = 0;
    for (size_t k = 0; k < 3; k++) {
        if (!(listing->axes >> k & 1))
            continue;
        const bool is_given = row->values[k].size > 0;
        const Status status =
            is_given ? reader_number(reader, row->values[k], &listing->last[k]) : STATUS_OK;
        const LengthUnit *unit = row->units[k] ? row->units[k] : listing->preamble.units[k];
        if (status)
            return status;
        if (unit && reader->units[dim] && unit != reader->units[dim])
            return FAIL_AT(reader->error, reader->line, "The unit changes among the points.");
        reader->units[dim] = unit ? unit : reader->units[dim];
        point[dim++] = is_given || row->is_terse ? listing->last[k] : NAN;
    }
    return reader_add(reader, point);
}

static Status read_row(Reader *reader, Listing *listing, const KeyedRow *row) {
    enum { ARCS = 1 << 2 | 1 << 3, INCHES = 1 << 20, MILLIMETRES = 1 << 21 };
    if ((row->codes & ARCS) || row->is_relative)
        return FAIL_AT(reader->error, reader->line,
                       "This is G-code with arcs or relative moves. Only lists of absolute "
                       "positions are read.");
    for (size_t k = 0; k < 3 && (row->codes & (INCHES | MILLIMETRES)); k++)
        listing->preamble.units[k] =
            length_unit_find(bytes_of(row->codes & INCHES ? "inch" : "mm"));
    if (row->axes == 0 || (listing->has_measured && row->role > ROLE_MEASURED))
        return STATUS_OK;
    if (row->is_repeated)
        return FAIL_AT(reader->error, reader->line,
                       "The row names an axis twice. Keep the measured values alone.");
    if (listing->has_measured && row->role != ROLE_MEASURED) {
        warnings_add(&reader->report->warnings, "lines_ignored",
                     "Line %zu was not read, since it is not marked as measured.", reader->line);
        return STATUS_OK;
    }
    return add_row(reader, listing, row);
}

Status keyed_rows_read(Reader *reader, Bytes content) {
    Listing listing = {.last = {NAN, NAN, NAN}};
    preamble_read(content, &listing.preamble);
    Lines lines = {.rest = content};
    Bytes line;
    while (lines_next_filled(&lines, &line)) {
        const KeyedRow row = split_row(line);
        listing.axes |= row.is_terse || axis_count(row.axes) >= 2 ? row.axes : 0;
        listing.has_measured |= row.axes && row.role == ROLE_MEASURED;
    }
    reader->scan.dim = (int)axis_count(listing.axes);
    Status status = STATUS_OK;
    for (lines = (Lines){.rest = content}; !status && lines_next_filled(&lines, &line);) {
        const KeyedRow row = split_row(line);
        reader->line = lines.number;
        status = read_row(reader, &listing, &row);
    }
    return status;
}
