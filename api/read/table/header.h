/* The names of a table's columns, and what they say. */
#pragma once

#include "read/table/block.h"

enum { NO_COLUMN = ROW_MAX_CELLS };

typedef struct {
    Bytes names[ROW_MAX_CELLS]; /* by column; empty where there is none */
    size_t count;               /* zero without a header */
    Bytes line;
    size_t axes[3]; /* the columns named x, y and z, or NO_COLUMN */
    size_t axis_count;
    bool has_rival;  /* another name fits one of the axes as well */
    bool is_shifted; /* the first column was taken for unnamed row numbers */
} Header;

/* Looks through the lines above the block, and the preamble's "Columns=" setting. Prefers a line
 * with the names in the option `columns`, then one that names axes. */
void header_find(Bytes content, const Shape *shape, const Block *block, const ReadOptions *options,
                 Header *header);

/* Reads one line as a header. `block` may be NULL. */
void header_read(Bytes line, const Shape *shape, const Block *block, Header *header);

/* The column with that name, which may leave out a unit; or NO_COLUMN. */
size_t header_column(const Header *header, const char *name);

/* Tests on a single line: it names two axes; it does that or has a word for each column. */
bool header_names_axes(Bytes line, const Shape *shape);
bool header_heads(Bytes line, const Shape *shape);
