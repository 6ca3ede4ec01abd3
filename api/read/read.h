/* Reads points from a file of any supported format, told by its content. */
#pragma once

#include "base/scan.h"
#include "base/status.h"
#include "fit/options.h"
#include "text/buffer.h"

enum { READ_MAX_COLUMNS = 3, READ_COLUMN_NAME_SIZE = 64 };

typedef enum { LAYOUT_UNSTATED, LAYOUT_ROWS, LAYOUT_MATRIX } Layout;
typedef enum { DECIMAL_UNSTATED, DECIMAL_POINT, DECIMAL_COMMA } DecimalMark;

typedef struct {
    Kind kind; /* KIND_COUNT in a preview without one */
    Layout layout;
    DecimalMark decimal; /* of a text table */
    bool has_no_data;
    double no_data;
    double spacing[2]; /* of a plain matrix, in x and y; zero if not given */
    char columns[READ_MAX_COLUMNS][READ_COLUMN_NAME_SIZE]; /* names, or 1-based positions as text */
    size_t column_count;
    size_t max_bytes; /* for compressed PCD data, once unpacked; zero for 512 MiB */
} ReadOptions;

typedef struct {
    const char *format; /* a literal: "text", "ply", ... */
    size_t skipped;     /* missing readings */
    /* Each point's index among all readings, the missing ones included. NULL if none was skipped,
     * and after a failure. From malloc: the caller frees it. */
    uint32_t *positions;
    Warnings warnings;
} ReadReport;

typedef struct {
    const char *bytes;
    size_t size;
} Bytes;

/* Undoes gzip (to at most `max_bytes`), a byte-order mark and UTF-16 or UTF-32. `content` then
 * views either the same bytes or `storage`, which the caller frees. */
Status read_unwrap(Bytes *content, size_t max_bytes, Buffer *storage, Error *error);

/* Reads unwrapped content other than JSON. On failure `scan` holds nothing. */
Status read_scan(Bytes content, const ReadOptions *options, Scan *scan, ReadReport *report,
                 Error *error);
