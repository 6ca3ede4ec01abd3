#include "output/file_name.h"

#include <ctype.h>
#include <stdio.h>

enum { LABEL_BYTES = 60, ID_BYTES = 8 };

/* Any run of other bytes becomes one '_', except at the ends. Returns the length. */
static size_t make_stem(const char *text, size_t most, char *stem) {
    size_t length = 0;
    for (bool gap = false; text && *text && length + gap < most; text++) {
        if (!isalnum((unsigned char)*text) && !(*text == '-' && length > 0)) {
            gap = length > 0;
            continue;
        }
        if (gap)
            stem[length++] = '_';
        stem[length++] = *text;
        gap = false;
    }
    stem[length] = '\0';
    return length;
}

void file_name_make(const StoredJob *job, const char *ending, char *name, size_t size) {
    char stem[LABEL_BYTES + 1];
    const bool labelled = make_stem(job->label, LABEL_BYTES, stem) > 0;
    if (!labelled)
        make_stem(job->id, ID_BYTES, stem);
    snprintf(name, size, "%s%s%s", labelled ? "" : "batten-", stem, ending);
}
