/* What a reader is told, and what it tells besides the points. */
#pragma once

#include "base/scan.h"
#include "base/status.h"
#include "base/units.h"
#include "fit/options.h"
#include "text/buffer.h"
#include "text/span.h"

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
    size_t max_bytes; /* for packed data within the file, once unpacked; zero for 512 MiB */
    /* The file is a drawing to compare with, not a measurement: its curves are sampled to a chord
     * error of about a millionth of their size. Set `kind` to KIND_PART to get them as pieces. */
    bool for_nominal;
} ReadOptions;

typedef struct {
    const char *format; /* a literal: "text", "ply", ... */
    size_t skipped;     /* missing readings */
    /* Each point's index among all readings, the missing ones included. NULL if none was skipped,
     * and after a failure. From malloc: the caller frees it. */
    uint32_t *positions;
    bool has_units; /* the file states the unit of its coordinates */
    Units units;
    Warnings warnings;
} ReadReport;
