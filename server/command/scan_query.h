/* The options of one scan's job: those of the command line, and defaults for the kind and label. */
#pragma once

#include "command/command_line.h"

typedef struct {
    Argument *items;
    size_t count;
    char label[256];
} ScanQuery;

/* A default yields to the command line, and to a JSON file that has that member. The caller frees
 * the items whatever the status. */
Status scan_query_make(const CommandLine *line, const char *file_name, Bytes content,
                       ScanQuery *query, Error *error);
