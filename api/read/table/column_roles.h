/* Tables whose columns are no plain x, y and z: polar traces, series, and one coordinate a row. */
#pragma once

#include "read/table/found_table.h"

/* Chooses the angle and the radius if the header names them. */
void roles_choose_polar(Reader *reader, Table *table);

/* Once the coordinates are chosen: decides whether they are polar, or warns that they may be. */
void roles_settle_polar(Reader *reader, Table *table);

/* For a series or one coordinate a row: chooses the column that holds the values, among `count`
 * candidates, as the table's last coordinate. */
Status roles_choose_values(Reader *reader, Table *table, const size_t *candidates, size_t count);
