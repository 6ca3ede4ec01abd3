#include "command/scan_query.h"

#include "text/json_cursor.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static bool is_given(const CommandLine *line, Bytes content, const char *name) {
    return command_line_find(line, name) ||
           !cursor_member(cursor_over(content.bytes, content.size), name).fault;
}

/* A file's name need not be UTF-8. */
static void make_label(const char *file_name, ScanQuery *query) {
    snprintf(query->label, sizeof query->label, "%s", file_name);
    json_t *as_text = json_string(query->label);
    for (char *c = query->label; *c && !as_text; c++)
        if ((unsigned char)*c > '~')
            *c = '_';
    json_decref(as_text);
}

Status scan_query_make(const CommandLine *line, const char *file_name, Bytes content,
                       ScanQuery *query, Error *error) {
    query->count = line->option_count;
    query->items = calloc(line->option_count + 2, sizeof *query->items);
    if (!query->items)
        return FAIL_NO_MEMORY(error);
    memcpy(query->items, line->options, line->option_count * sizeof *query->items);
    make_label(file_name, query);
    if (!is_given(line, content, "kind"))
        query->items[query->count++] =
            (Argument){"kind", command_line_find(line, "nominal") ? "inspection" : "auto"};
    if (!is_given(line, content, "label"))
        query->items[query->count++] = (Argument){"label", query->label};
    return STATUS_OK;
}
