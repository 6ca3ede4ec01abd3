/* One value of a text file, in the spellings of people, spreadsheets and instruments. */
#pragma once

#include "read/bytes.h"

typedef enum { CELL_EMPTY, CELL_MISSING, CELL_NUMBER, CELL_TEXT } CellType;

/* How a number was written. */
enum {
    MARK_DECIMAL = 1,  /* with a decimal mark or an exponent */
    MARK_GROUPS = 2,   /* with thousands separators */
    MARK_DOUBTFUL = 4, /* like 1,234: a number under either decimal mark */
};

typedef struct {
    Bytes text;   /* without quotes and padding */
    double value; /* finite for a number, else NaN */
    CellType type;
    unsigned marks;
} Cell;

/* A spreadsheet's error, such as #DIV/0!, is a missing reading. `decimal` is '.' or ','. */
Cell cell_read(Bytes text, char decimal);

bool cell_is_date_or_time(const Cell *cell);

/* True for text such as "1O.2" that was probably meant as a number; not for a date or a time. */
bool cell_is_mistyped(const Cell *cell);
