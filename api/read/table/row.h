/* A line of a table, split into cells. */
#pragma once

#include "read/cell.h"

typedef struct {
    char separator; /* ' ' stands for any run of blanks */
    char decimal;
} Dialect;

typedef struct {
    Bytes rest;
    Dialect dialect;
    bool needs_space; /* "1,5, 2,5": only a comma before a space separates */
    bool done;
} Splitter;

Splitter splitter_start(Bytes line, Dialect dialect);
bool splitter_next(Splitter *splitter, Cell *cell);

enum { ROW_MAX_CELLS = 256 };

typedef struct {
    Cell cells[ROW_MAX_CELLS]; /* the first ones; the counts below cover all */
    size_t width;
    size_t filled; /* the width without empty cells at the end */
    size_t numbers, missing, texts;
    size_t decimals, grouped; /* numbers with those marks */
    size_t number_bytes;
} Row;

void row_read(Bytes line, Dialect dialect, Row *row);

/* An empty cell for a column past the row's end. */
const Cell *row_cell(const Row *row, size_t column);

/* Tests on the cells from `first` on: they rise or fall throughout; they are 0, 1, 2, ... */
bool row_is_monotonic(const Row *row, size_t first);
bool row_numbers_columns(const Row *row, size_t first);

/* Like lines_next, but a quoted cell may span a few lines. */
bool row_next_line(Lines *lines, Dialect dialect, Bytes *line);

/* True for a line that starts with #, //, %, !, a semicolon that is no separator, or a
 * lone quote. */
bool row_is_comment(Bytes line, Dialect dialect);

/* The trimmed line without those signs. */
Bytes row_uncomment(Bytes line, Dialect dialect);
