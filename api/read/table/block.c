#include "read/table/block.h"

#include <string.h>

bool block_repeats(const Block *block, Bytes line) {
    if (bytes_start_with(line, "\xef\xbb\xbf"))
        line = bytes_after(line, 3);
    for (size_t i = 0; i < block->above_count; i++)
        if (bytes_equal(block->above[i].text, line))
            return true;
    return false;
}

bool block_counts_rows(const Block *block, size_t column) {
    const ColumnFacts *facts = &block->columns[column];
    return block->rows > 2 && !facts->has_fraction && facts->increments + 1 >= block->rows;
}

void block_report_ignored(Reader *reader, const Block *block) {
    if (block->ignored_line)
        warnings_add(&reader->report->warnings, "lines_ignored",
                     "Line %zu holds numbers but was not read: the table is lines %zu to %zu.",
                     block->ignored_line, block->start.number + 1, block->last_line);
}
