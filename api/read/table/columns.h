/* Which columns of a table are read. */
#pragma once

#include "read/table/header.h"

typedef struct {
    Shape shape;
    Block block;
    Header header;
    size_t coordinates[3]; /* as many as the scan's dimension */
    size_t validity;       /* a column in which 0 marks a missing reading, or NO_COLUMN */
    size_t curve;          /* the column that tells a part's curves apart, or NO_COLUMN */
} Table;

/* Fills the last three members, and sets the dimension of the scan. */
Status columns_choose(Reader *reader, Table *table);
