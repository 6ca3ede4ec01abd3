#include "request/json_body.h"

#include "options/option_table.h"
#include "options/terms.h"
#include "request/json_rows.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What all the options together may hold: room for the longest lists of knots and corners. */
enum { MAX_OPTION_VALUES = 25000, MAX_OPTION_BYTES = 2000000 };

typedef struct {
    JsonCursor cursor;
    Submitted *submitted;
    JsonRows rows;
    size_t piece_capacity, option_values, option_bytes;
} Body;

bool json_body_matches(Bytes content) {
    if (content.size == 0)
        return false;
    JsonCursor cursor = cursor_over(content.bytes, content.size);
    if (cursor_take(&cursor, '{'))
        return cursor_peek(&cursor) != '\\'; /* rich text */
    if (!cursor_take(&cursor, '['))
        return false;
    const char next = cursor_peek(&cursor);
    if (next == '[' || next == '{' || next == ']' || next == '\0' || cursor_take_missing(&cursor))
        return true;
    cursor = cursor_over(content.bytes, content.size);
    cursor_skip(&cursor);
    return cursor_peek(&cursor) == '\0' && !cursor.fault;
}

static Status read_weights(Body *body, Error *error) {
    JsonCursor *cursor = &body->cursor;
    if (!cursor_take(cursor, '['))
        return json_refuse_value(cursor, "weights", "an array of numbers", error);
    Status status = submitted_begin_weights(body->submitted, error);
    for (size_t i = 0; status == STATUS_OK && cursor_next(cursor, ']', i); i++) {
        double weight;
        if (!cursor_number(cursor, &weight)) {
            char item[JSON_KEY_SIZE];
            snprintf(item, sizeof item, "weights[%zu]", i);
            return json_refuse_value(cursor, item, "a number", error);
        }
        status = submitted_add_weight(body->submitted, weight, error);
    }
    return status;
}

static Status read_curve_label(JsonCursor *cursor, const char *name, ScanPiece *piece,
                               Error *error) {
    JsonCursor value = *cursor;
    free(piece->label);
    piece->label = cursor_peek(cursor) == '"' ? cursor_string(cursor) : NULL;
    if (cursor->fault)
        return json_check_syntax(cursor, error);
    if (!piece->label || strlen(piece->label) > OPTION_MAX_LABEL_BYTES)
        return json_refuse_value(&value, name, "a string of at most 1000 bytes", error);
    return STATUS_OK;
}

static Status read_curve_member(Body *body, const char *key, size_t index, Error *error) {
    JsonCursor *cursor = &body->cursor;
    ScanPiece *piece = &body->submitted->readings.pieces[index];
    char name[2 * JSON_KEY_SIZE];
    snprintf(name, sizeof name, "curves[%zu].%s", index, key);
    if (strcmp(key, "points") == 0 && body->rows.count > piece->first)
        return FAIL(error, STATUS_INVALID, "curves", "`%s` is given twice.", name);
    if (strcmp(key, "points") == 0)
        return json_rows_read(cursor, name, &body->rows, error);
    if (strcmp(key, "label") != 0 && strcmp(key, "closed") != 0)
        return FAIL(error, STATUS_INVALID, "curves",
                    "There is no `%s`: a curve has `points`, `closed` and `label`.", name);
    if (cursor_take_missing(cursor))
        return STATUS_OK;
    if (strcmp(key, "label") == 0)
        return read_curve_label(cursor, name, piece, error);
    piece->closed = cursor_peek(cursor) == 't';
    if (!piece->closed && cursor_peek(cursor) != 'f')
        return json_refuse_value(cursor, name, "true or false", error);
    body->submitted->has_open_curve |= !piece->closed;
    cursor_skip(cursor);
    return STATUS_OK;
}

static Status add_piece(Body *body, Error *error) {
    Scan *scan = &body->submitted->readings;
    if (scan->piece_count == SCAN_MAX_PIECES)
        return FAIL(error, STATUS_TOO_LARGE, "curves", "There are more than %d `curves`.",
                    SCAN_MAX_PIECES);
    if (scan->piece_count == body->piece_capacity) {
        body->piece_capacity = 2 * body->piece_capacity + 16;
        ScanPiece *pieces = realloc(scan->pieces, body->piece_capacity * sizeof *pieces);
        if (!pieces)
            return FAIL_NO_MEMORY(error);
        scan->pieces = pieces;
    }
    scan->pieces[scan->piece_count++] = (ScanPiece){.first = body->rows.count};
    return STATUS_OK;
}

static Status read_curve(Body *body, size_t index, Error *error) {
    JsonCursor *cursor = &body->cursor, whole = *cursor;
    const bool is_object = cursor_take(cursor, '{');
    Status status = add_piece(body, error);
    bool has_points = false;
    char key[JSON_KEY_SIZE];
    for (size_t i = 0;
         is_object && status == STATUS_OK && cursor_next(cursor, '}', i) && cursor_key(cursor, key);
         i++) {
        has_points |= strcmp(key, "points") == 0;
        status = read_curve_member(body, key, index, error);
    }
    if (status != STATUS_OK)
        return status;
    ScanPiece *piece = &body->submitted->readings.pieces[index];
    piece->count = body->rows.count - piece->first;
    if (has_points)
        return STATUS_OK;
    snprintf(key, sizeof key, "curves[%zu]", index);
    return json_refuse_value(&whole, key, "an object with `points`", error);
}

static Status read_curves(Body *body, Error *error) {
    if (!cursor_take(&body->cursor, '['))
        return json_refuse_value(&body->cursor, "curves", "an array of curves", error);
    Status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && cursor_next(&body->cursor, ']', i); i++)
        status = read_curve(body, i, error);
    return status;
}

static Status read_readings(Body *body, const char *name, Error *error) {
    if (body->submitted->readings_name)
        return FAIL(error, STATUS_INVALID, name,
                    "Send `points` or `curves`, once: `%s` is followed by `%s`.",
                    body->submitted->readings_name, name);
    body->submitted->readings_name = name;
    return strcmp(name, "curves") == 0 ? read_curves(body, error)
                                       : json_rows_read(&body->cursor, name, &body->rows, error);
}

/* An unknown name is noted without its value, to be refused once the kind is known. */
static Status read_option(Body *body, const char *name, Error *error) {
    JsonCursor *cursor = &body->cursor;
    GivenOptions *options = &body->submitted->options;
    cursor_peek(cursor);
    JsonCursor start = *cursor;
    const size_t values = cursor_skip(cursor), size = (size_t)(cursor->at - start.at);
    if (cursor->fault)
        return json_check_syntax(cursor, error);
    if (!option_find(name) && strcmp(name, "search") != 0 && !terms_include(name))
        return given_add_json(options, name, json_true(), error);
    body->option_values += values;
    body->option_bytes += size;
    if (body->option_values > MAX_OPTION_VALUES || body->option_bytes > MAX_OPTION_BYTES)
        return FAIL(error, STATUS_INVALID, name,
                    "`%s` is too long: the options may hold %d values and %d bytes in all.", name,
                    MAX_OPTION_VALUES, MAX_OPTION_BYTES);
    json_error_t fault;
    json_t *value = json_loadb(
        start.at, size, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &fault);
    if (!value) {
        error_describe(error, STATUS_UNREADABLE, name, "The JSON of `%s` cannot be read: %s.", name,
                       fault.text);
        error->line = cursor_line(&start);
        return STATUS_UNREADABLE;
    }
    const Status status = given_add_json(options, name, value, error);
    json_decref(value);
    return status;
}

static Status read_member(Body *body, const char *name, Error *error) {
    const bool is_points = strcmp(name, "points") == 0, is_weights = strcmp(name, "weights") == 0;
    if (!is_points && !is_weights && strcmp(name, "curves") != 0)
        return read_option(body, name, error);
    if (cursor_take_missing(&body->cursor))
        return STATUS_OK;
    return is_weights ? read_weights(body, error)
                      : read_readings(body, is_points ? "points" : "curves", error);
}

Status json_body_read(Bytes content, Submitted *submitted, Error *error) {
    Body body = {.cursor = cursor_over(content.bytes, content.size), .submitted = submitted};
    JsonCursor *cursor = &body.cursor;
    Status status = STATUS_OK;
    char name[JSON_KEY_SIZE];
    if (cursor_take(cursor, '{'))
        for (size_t i = 0;
             status == STATUS_OK && cursor_next(cursor, '}', i) && cursor_key(cursor, name); i++)
            status = read_member(&body, name, error);
    else
        status = read_readings(&body, "points", error);
    json_rows_move(&body.rows, &submitted->readings);
    if (status != STATUS_OK)
        return status;
    cursor_peek(cursor);
    if (cursor->at < cursor->end)
        cursor_fail(cursor, "more text follows the end");
    return json_check_syntax(cursor, error);
}
