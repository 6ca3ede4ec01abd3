#include "read/reader.h"

#include "read/cell.h"
#include "read/encoding.h"
#include "read/markers.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_LABEL_BYTES = 200 };

static Status fail_too_many(Reader *reader) {
    return FAIL(reader->error, STATUS_TOO_LARGE, NULL, "The file holds more than %d points.",
                SCAN_MAX_POINTS);
}

Status reader_reserve(Reader *reader, size_t extra) {
    Scan *scan = &reader->scan;
    const size_t capacity = min_size(scan->count + extra, SCAN_MAX_POINTS);
    if (capacity <= reader->capacity)
        return STATUS_OK;
    double *coordinates = realloc(scan->coordinates, capacity * (size_t)scan->dim * sizeof(double));
    if (!coordinates)
        return FAIL_NO_MEMORY(reader->error);
    scan->coordinates = coordinates;
    if (reader->report->positions) {
        uint32_t *positions = realloc(reader->report->positions, capacity * sizeof *positions);
        if (!positions)
            return FAIL_NO_MEMORY(reader->error);
        reader->report->positions = positions;
    }
    reader->capacity = capacity;
    return STATUS_OK;
}

Status reader_start_grid(Reader *reader, size_t rows, size_t columns) {
    if (rows < 2 || columns < 2)
        return STATUS_OK;
    if (rows > UINT32_MAX / columns)
        return FAIL(reader->error, STATUS_TOO_LARGE, NULL, "A grid of %zu by %zu is too large.",
                    rows, columns);
    reader->scan.grid[0] = rows;
    reader->scan.grid[1] = columns;
    return STATUS_OK;
}

/* Zero is an ordinary position, so as a marker it counts in the last coordinate only. */
static bool is_missing(const Reader *reader, const double *point, bool is_height) {
    const Markers *markers = &reader->options->no_data;
    const int dim = reader->scan.dim;
    for (int k = 0; k < dim; k++) {
        const bool may_be_marked =
            markers->count && (k == dim - 1 || (!is_height && point[k] != 0));
        if (!isfinite(point[k]) || (may_be_marked && markers_include(markers, point[k])))
            return true;
    }
    return false;
}

static Status skip_reading(Reader *reader) {
    ReadReport *report = reader->report;
    if (reader->readings > UINT32_MAX)
        return fail_too_many(reader);
    if (report->skipped++ > 0)
        return STATUS_OK;
    report->positions = malloc((reader->capacity + 1) * sizeof *report->positions);
    if (!report->positions)
        return FAIL_NO_MEMORY(reader->error);
    for (size_t i = 0; i < reader->scan.count; i++)
        report->positions[i] = (uint32_t)i;
    return STATUS_OK;
}

static Status add_point(Reader *reader, const double *point, bool is_height) {
    Scan *scan = &reader->scan;
    const size_t cell = reader->readings++;
    if (is_missing(reader, point, is_height))
        return skip_reading(reader);
    if (scan->count == SCAN_MAX_POINTS)
        return fail_too_many(reader);
    if (scan->count == reader->capacity) {
        const Status status = reader_reserve(reader, scan->count / 2 + 256);
        if (status)
            return status;
    }
    for (int k = 0; k < scan->dim; k++) {
        if (fabs(point[k]) > SCAN_MAX_COORDINATE) {
            error_describe_line(reader->error, reader->line,
                                "The coordinate %.17g of point %zu is larger than %g. If it marks "
                                "a missing reading, give it as no_data.",
                                point[k], cell + 1, SCAN_MAX_COORDINATE);
            return error_blame_option(reader->error, "no_data");
        }
        scan->coordinates[scan->count * (size_t)scan->dim + (size_t)k] = point[k];
    }
    if (reader->report->positions)
        reader->report->positions[scan->count] = (uint32_t)cell;
    scan->count++;
    return STATUS_OK;
}

Status reader_add(Reader *reader, const double *point) {
    return add_point(reader, point, false);
}

Status reader_add_height(Reader *reader, const double point[3]) {
    return add_point(reader, point, true);
}

Status reader_end_piece(Reader *reader, Bytes label) {
    Scan *scan = &reader->scan;
    const ScanPiece *last = scan->piece_count ? &scan->pieces[scan->piece_count - 1] : NULL;
    ScanPiece piece = {.first = last ? last->first + last->count : 0};
    piece.count = scan->count - piece.first;
    const bool has_readings = reader->readings > reader->readings_in_pieces;
    reader->readings_in_pieces = reader->readings;
    if (piece.count == 0 && !(has_readings && label.size))
        return STATUS_OK;
    if (scan->piece_count == SCAN_MAX_PIECES)
        return FAIL(reader->error, STATUS_TOO_LARGE, NULL, "The file holds more than %d curves.",
                    SCAN_MAX_PIECES);
    if (!last || scan->piece_count == reader->piece_capacity) {
        const size_t capacity = 2 * reader->piece_capacity + 16;
        ScanPiece *pieces = realloc(scan->pieces, capacity * sizeof *pieces);
        if (!pieces)
            return FAIL_NO_MEMORY(reader->error);
        scan->pieces = pieces;
        reader->piece_capacity = capacity;
    }
    piece.closed = piece.count > 3 && vec3_distance(scan_point(scan, piece.first),
                                                    scan_point(scan, scan->count - 1)) == 0;
    if (label.size) {
        char text[MAX_LABEL_BYTES + 1];
        encoding_to_utf8(label, text, sizeof text);
        piece.label = strdup(text);
        if (!piece.label)
            return FAIL_NO_MEMORY(reader->error);
    }
    scan->pieces[scan->piece_count++] = piece;
    return STATUS_OK;
}

void reader_set_unit(Reader *reader, const LengthUnit *unit) {
    reader->units[0] = reader->units[1] = reader->units[2] = unit;
}

size_t reader_max_bytes(const Reader *reader) {
    return reader->options->max_bytes ? reader->options->max_bytes : (size_t)512 << 20;
}

void reader_check_count(Reader *reader, size_t stated, size_t found) {
    if (stated != found)
        warnings_add(&reader->report->warnings, "count_mismatch",
                     "The file announces %zu points but holds %zu.", stated, found);
}

Status reader_number(Reader *reader, Bytes word, double *value) {
    if (word.size == 0)
        return FAIL_AT(reader->error, reader->line, "A number is lacking.");
    /* Programs that print in the user's locale write decimal commas into these formats too. */
    const Cell cell = cell_read(word, bytes_contain(word, ',') ? ',' : '.');
    if (cell.type == CELL_TEXT || (cell.marks & MARK_GROUPS))
        return FAIL_AT(reader->error, reader->line, "\"%.*s\" is not a number.", EXCERPT(word));
    *value = cell.value;
    return STATUS_OK;
}

Status reader_numbers(Reader *reader, Bytes *rest, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        const Status status = reader_number(reader, bytes_take_word(rest), &values[i]);
        if (status)
            return status;
    }
    return STATUS_OK;
}
