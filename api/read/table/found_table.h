/* All that has been found out about a table. */
#pragma once

#include "read/preamble.h"
#include "read/table/row_tags.h"

/* A table with this many columns and no named axes is more likely a matrix of heights. */
enum { TABLE_MATRIX_WIDTH = 10 };

typedef struct {
    Preamble preamble;
    Shape shape;
    Block block;
    Header header;
    RowTags tags;
    bool is_series;        /* a row gives a height, and its number the place */
    size_t coordinates[3]; /* as many as the scan's dimension */
    size_t validity;       /* a column in which 0 marks a missing reading, or NO_COLUMN */
    size_t curve;          /* the column that tells a part's curves apart, or NO_COLUMN */
} Table;
