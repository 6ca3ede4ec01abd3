/* The units of a table's coordinates: from their names, a row of units, or the settings above. */
#pragma once

#include "read/table/columns.h"

/* Sets the reader's units, and its angles for a polar table. */
void column_units_find(Reader *reader, const Table *table);

/* The step along a matrix's rows (axis 0) or columns, or along a series: `spacing`, else the one
 * that the file states, else 1. Sets the unit of that axis. `count` is the number of steps' ends.
 */
double column_units_pitch(Reader *reader, const Preamble *preamble, int axis, size_t count);
