/* Where `batten fit` writes. In a pattern, {} stands for a scan's name without its extension. */
#pragma once

#include "command/export_names.h"

#include <limits.h>

enum { OUTPUTS_MAX = 16 };

typedef struct {
    const char *pattern;
    char name[EXPORT_NAME_SIZE]; /* of the job's output */
} OutputPattern;

Status output_pattern_read(const char *text, OutputPattern *pattern, Error *error);
void output_path(const OutputPattern *pattern, const char *scan, char path[PATH_MAX]);

/* Refuses, before anything is fitted, a path that has no folder, would be written twice, or is one
 * of the scans or the nominal (which may be NULL). */
Status output_paths_check(const OutputPattern *patterns, size_t pattern_count,
                          const char *const *scans, size_t scan_count, const char *nominal,
                          Error *error);
