/* Arrays of points in JSON, read straight into coordinates. */
#pragma once

#include "base/scan.h"
#include "text/buffer.h"
#include "text/json_cursor.h"

/* Starts as {0}. */
typedef struct {
    Buffer coordinates; /* count * dim doubles, NAN where one is missing */
    size_t count;
    int dim; /* zero until a row that is not null */
} JsonRows;

/* Appends an array whose items are [x, y(, z)], {"x", "y"(, "z")} or null. `name` is the array's,
 * for messages: "points" or "curves[3].points". */
Status json_rows_read(JsonCursor *cursor, const char *name, JsonRows *rows, Error *error);

/* Moves the rows into the scan. */
void json_rows_move(JsonRows *rows, Scan *scan);

/* Refuses the value at the cursor: as unreadable if it is not JSON, else because `name` must be
 * what is `expected`. */
Status json_refuse_value(JsonCursor *cursor, const char *name, const char *expected, Error *error);

/* STATUS_OK, or the cursor's fault as an error. */
Status json_check_syntax(const JsonCursor *cursor, Error *error);
