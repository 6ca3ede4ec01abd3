/* One sheet of an xlsx workbook as the text of a table, with a line for each of its rows. */
#pragma once

#include "read/bytes.h"

/* The texts that cells name by number. Starts as {0}. */
typedef struct {
    Buffer text; /* one after another */
    Buffer ends; /* a size_t for each */
} SharedStrings;

Status shared_strings_read(Bytes document, SharedStrings *strings, Error *error);
void shared_strings_free(SharedStrings *strings);

enum { SHEET_MAX_COLUMNS = 16384, SHEET_MAX_ROWS = 1 << 20 };

/* Starts as {0}. */
typedef struct {
    Buffer text; /* cells divided by tabs; a line ends at its last filled cell */
    size_t width;
    size_t number_count;
    bool lacks_values; /* of formulas: no spreadsheet program has saved it */
} Worksheet;

/* Fails if the text would be longer than `max_bytes`. The caller frees it whatever the status. */
Status worksheet_read(Bytes document, const SharedStrings *strings, size_t max_bytes,
                      Worksheet *sheet, Error *error);

/* Gives all lines the same number of cells, and empties the notes that stand beside the table, set
 * off by an empty column, unless `keeps_notes`. With `from_table`, lines start at its first column.
 */
typedef struct {
    bool keeps_notes, from_table;
    size_t max_bytes;
} SheetFraming;

Status worksheet_frame(const Worksheet *sheet, SheetFraming framing, Buffer *table, Error *error);
