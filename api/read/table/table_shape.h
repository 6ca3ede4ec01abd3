/* How a table is written, judged from lines spread over the file. */
#pragma once

#include "read/reader.h"
#include "read/table/row.h"

typedef enum {
    COLUMN_VALUES,
    COLUMN_LABELS,
    COLUMN_SPOILED, /* mostly text like "1.5mm": not to be passed over as labels are */
} ColumnType;

typedef struct {
    Dialect dialect;
    size_t width; /* of most rows */
    ColumnType types[ROW_MAX_CELLS];
} Shape;

/* Takes the dialect that explains the most digits by rows of one width. False if none explains a
 * row of two values. */
bool shape_detect(Bytes content, const Reader *reader, Shape *shape);

/* True if nearly every line of numbers holds just one. "12,5" counts as one only in a series. */
bool shape_detect_column(Bytes content, const ReadOptions *options, Shape *shape);

/* What the numbers of one coordinate say about their decimal mark. Starts as {0}. */
typedef struct {
    bool has_whole, has_decimal, has_sure_decimal;
    Cell doubtful, grouped; /* the first like 1,234 read as a decimal, and as thousands */
    size_t doubtful_line, grouped_line;
} MarkEvidence;

void marks_note(MarkEvidence *evidence, const Cell *cell, size_t line);

/* Refuses or warns where numbers could be a thousand times larger or smaller than they were read.
 */
Status marks_confirm(Reader *reader, Dialect dialect, const MarkEvidence *evidence, size_t count);
