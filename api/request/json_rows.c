#include "request/json_rows.h"

#include "read/cell.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { QUOTED_BYTES = 40 };

Status json_check_syntax(const JsonCursor *cursor, Error *error) {
    if (!cursor->fault)
        return STATUS_OK;
    cursor_describe_fault(cursor, error);
    return STATUS_UNREADABLE;
}

Status json_refuse_value(JsonCursor *cursor, const char *name, const char *expected, Error *error) {
    cursor_peek(cursor);
    const JsonCursor value = *cursor;
    cursor_skip(cursor);
    if (cursor->fault)
        return json_check_syntax(cursor, error);
    char quoted[QUOTED_BYTES + 1] = "", field[sizeof error->field];
    const char *at = value.at;
    for (size_t length = 0; at < cursor->at && length < QUOTED_BYTES; at++)
        if (length == 0 || !isspace((unsigned char)*at) || quoted[length - 1] != ' ')
            quoted[length++] = isspace((unsigned char)*at) ? (char)' ' : *at;
    snprintf(field, sizeof field, "%.*s", (int)strcspn(name, "[."), name);
    error_describe(error, STATUS_INVALID, field, "`%s` must be %s; it is %s%s.", name, expected,
                   quoted, at < cursor->at ? "..." : "");
    error->line = cursor_line(&value);
    return STATUS_INVALID;
}

/* A coordinate may stand in quotes, as exporters of decimals write it. Empty ones are missing. */
static bool read_coordinate(JsonCursor *cursor, double *value) {
    if (cursor_number(cursor, value))
        return true;
    if (cursor_peek(cursor) != '"')
        return false;
    const char *start = cursor->at + 1, *end = memchr(start, '"', (size_t)(cursor->end - start));
    const Cell cell =
        end ? cell_read(bytes_trim(bytes_between(start, end)), '.') : (Cell){.type = CELL_TEXT};
    if (cell.type == CELL_TEXT || (cell.marks & MARK_GROUPS))
        return false;
    cursor->at = end + 1;
    *value = cell.value;
    return true;
}

/* These two return the number of coordinates, or zero for anything but a point. */

static int read_listed_point(JsonCursor *cursor, double point[3]) {
    int dim = 0;
    for (; cursor_next(cursor, ']', (size_t)dim); dim++)
        if (dim == 3 || !read_coordinate(cursor, &point[dim]))
            return 0;
    return dim < 2 ? 0 : dim;
}

/* Other members are left alone, as a table's other columns are. */
static int read_named_point(JsonCursor *cursor, double point[3]) {
    unsigned seen = 0;
    char key[JSON_KEY_SIZE];
    for (size_t i = 0; cursor_next(cursor, '}', i) && cursor_key(cursor, key); i++) {
        const int axis = key[0] && !key[1] ? tolower((unsigned char)key[0]) - 'x' : -1;
        if (axis < 0 || axis > 2)
            cursor_skip(cursor);
        else if (seen >> axis & 1 || !read_coordinate(cursor, &point[axis]))
            return 0;
        else
            seen |= 1U << axis;
    }
    return seen == 3 ? 2 : seen == 7 ? 3 : 0;
}

static void append_row(JsonRows *rows, const double point[3]) {
    Buffer *buffer = &rows->coordinates;
    if (buffer->capacity - buffer->size <= sizeof(double[3]) &&
        !buffer_reserve(buffer, sizeof(double[3])))
        return;
    memcpy(buffer->bytes + buffer->size, point, sizeof(double[3]));
    buffer->size += (size_t)rows->dim * sizeof(double);
}

/* Returns what the item must be, if it is not. */
static const char *read_row(JsonCursor *cursor, JsonRows *rows) {
    static const double MISSING[3] = {NAN, NAN, NAN};
    double point[3] = {0};
    int dim = 0;
    if (cursor_take(cursor, '[')) {
        dim = read_listed_point(cursor, point);
    } else if (cursor_take(cursor, '{')) {
        dim = read_named_point(cursor, point);
    } else if (cursor_take_missing(cursor)) {
        append_row(rows, MISSING);
        return NULL;
    }
    if (dim == 0 || cursor->fault)
        return "a point of 2 or 3 numbers, such as [1.5, 2]";
    if (fabs(point[0]) > SCAN_MAX_COORDINATE || fabs(point[1]) > SCAN_MAX_COORDINATE ||
        fabs(point[2]) > SCAN_MAX_COORDINATE)
        return "a point with coordinates from -1e30 to 1e30";
    if (rows->dim == 0) {
        rows->dim = dim;
        for (size_t i = 0; i < rows->count; i++)
            append_row(rows, MISSING);
    }
    if (dim != rows->dim)
        return dim == 3 ? "a point of 2 numbers, like those before it"
                        : "a point of 3 numbers, like those before it";
    append_row(rows, point);
    return NULL;
}

Status json_rows_read(JsonCursor *cursor, const char *name, JsonRows *rows, Error *error) {
    if (!cursor_take(cursor, '['))
        return json_refuse_value(cursor, name, "an array of points", error);
    for (size_t i = 0; cursor_next(cursor, ']', i); i++, rows->count++) {
        if (rows->count == SCAN_MAX_POINTS)
            return FAIL(error, STATUS_TOO_LARGE, "points", "There are more than %d points.",
                        SCAN_MAX_POINTS);
        const char *row_start = cursor->at;
        const char *expected = read_row(cursor, rows);
        if (expected) {
            JsonCursor row = {cursor->start, row_start, cursor->end, NULL};
            char item[2 * JSON_KEY_SIZE];
            snprintf(item, sizeof item, "%s[%zu]", name, i);
            return json_refuse_value(&row, item, expected, error);
        }
        if (rows->coordinates.failed)
            return FAIL_NO_MEMORY(error);
    }
    return json_check_syntax(cursor, error);
}

void json_rows_move(JsonRows *rows, Scan *scan) {
    scan->count = rows->count;
    scan->dim = rows->dim;
    scan->coordinates = (double *)(void *)rows->coordinates.bytes;
    *rows = (JsonRows){0};
}
