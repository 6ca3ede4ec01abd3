/* The readers that share a table's shape and block. */
#pragma once

#include "read/table/columns.h"

/* Reads a point from each row of the block, and the curves of a part. */
Status points_read(Reader *reader, Bytes content, const Table *table);

/* Looks again at a first row of whole numbers, which in a Lednicer airfoil counts the points of the
 * upper and lower side. Such an airfoil becomes one outline from trailing edge to trailing edge. */
Status airfoil_rearrange(Reader *reader, const Table *table);

/* Finds the line of axis values that starts with a corner such as "Y\X". */
bool matrix_find_corner(Bytes content, Lines *before);

Status matrix_read_from_corner(Reader *reader, const Preamble *preamble, Lines before);
Status matrix_read_block(Reader *reader, Table *table);
