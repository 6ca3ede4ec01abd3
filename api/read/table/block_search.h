/* Finds a table's rows between its preamble and its footer. */
#pragma once

#include "read/table/block.h"

/* Fails if there is no row, or if text divides the rows and neither side is a mere remark. */
Status block_find(Reader *reader, Bytes content, const Shape *shape, Block *block);
