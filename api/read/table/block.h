/* Where a table's rows lie between its preamble and its footer, and what its columns hold. */
#pragma once

#include "read/table/table_shape.h"

typedef enum {
    LINE_BLANK,
    LINE_COMMENT,
    LINE_ROW,
    LINE_DAMAGED, /* a row but for a mistyped number */
    LINE_COUNT,   /* one whole number */
    LINE_NUMBERS, /* too few or too many for a row */
    LINE_MIXED,   /* as wide as a row, but with words for some values, or a sum's label */
    LINE_TEXT,
} LineType;

/* Also fills `row`, except for a comment. */
LineType line_classify(Bytes line, const Shape *shape, Row *row);

/* True if the row has a cell for each column of values, and at most a remark after them. */
bool line_fits(const Shape *shape, const Row *row);

enum { BLOCK_MAX_ABOVE = 6 };

typedef struct {
    Bytes text;
    Lines before; /* the next line from here is this one */
    LineType type;
} SeenLine;

typedef struct {
    bool has_values;
    bool has_fraction;
    bool varies;
    size_t falls;      /* rows whose value is less than the last */
    bool has_padding;  /* a whole number with a leading zero */
    size_t increments; /* rows whose value is one more than the last */
    size_t changes;    /* rows whose text is not the last text */
    Cell last;
} ColumnFacts;

typedef struct {
    Lines start; /* the next line from here is the first row */
    size_t last_line;
    size_t rows;
    SeenLine above[BLOCK_MAX_ABOVE]; /* lines that are not blank, nearest first */
    size_t above_count;
    size_t empty_rows_above; /* separators alone, right above the first row */
    size_t least_gap;        /* the fewest blank lines between two rows */
    size_t widest_gap;
    size_t filled; /* the most that a row fills */
    ColumnFacts columns[ROW_MAX_CELLS];
    size_t ignored_line; /* one outside the block that may have been meant as a row, or 0 */
} Block;

/* True for a line that repeats one of those above the block, as a header on each page does. */
bool block_repeats(const Block *block, Bytes line);

/* True for a column that numbers the rows. */
bool block_counts_rows(const Block *block, size_t column);

/* Warns of `ignored_line`. */
void block_report_ignored(Reader *reader, const Block *block);
