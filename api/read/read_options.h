/* What a reader is told, and what it tells besides the points. */
#pragma once

#include "base/scan.h"
#include "base/status.h"
#include "base/units.h"
#include "fit/options.h"
#include "text/buffer.h"
#include "text/span.h"

enum { READ_MAX_COLUMNS = 3, READ_COLUMN_NAME_SIZE = 64, READ_SHEET_NAME_SIZE = 128 };
enum { READ_MAX_MARKERS = 8 };

typedef enum { LAYOUT_UNSTATED, LAYOUT_ROWS, LAYOUT_MATRIX, LAYOUT_POLAR, LAYOUT_SERIES } Layout;
typedef enum { DECIMAL_UNSTATED, DECIMAL_POINT, DECIMAL_COMMA } DecimalMark;

/* Values that stand for a missing reading. */
typedef struct {
    double values[READ_MAX_MARKERS];
    size_t count;
} Markers;

typedef struct {
    Kind kind; /* KIND_COUNT in a preview without one */
    Layout layout;
    DecimalMark decimal; /* of a text table */
    Units units;
    Markers no_data;
    double spacing[2];  /* of a plain matrix, in x and y, or of a series; zero if not given */
    double base_radius; /* added to a polar trace's readings */
    char columns[READ_MAX_COLUMNS][READ_COLUMN_NAME_SIZE]; /* names, or 1-based positions as text */
    size_t column_count;
    char sheet[READ_SHEET_NAME_SIZE]; /* a name, a 1-based position as text, or empty */
    size_t max_bytes; /* for packed data within the file, once unpacked; zero for 512 MiB */
    bool has_units;   /* the user has labelled the numbers, with `units` */
    /* The file is a drawing to compare with, not a measurement: its curves are sampled to a chord
     * error of about a millionth of their size. Set `kind` to KIND_PART to get them as pieces. */
    bool for_nominal;
} ReadOptions;

/* What a reader noticed, for whoever chooses the kind. The first four give a likelier reading than
 * the one that was made, and have been warned of. */
typedef struct {
    Layout layout;
    Markers no_data;
    size_t columns[READ_MAX_COLUMNS]; /* from 1 */
    size_t column_count;
    size_t curves;     /* that a drawing holds */
    size_t point_sets; /* features that were measured one by one, and joined */
    bool has_sections; /* a table is divided by blank lines */
    bool names_curves; /* or by a column that is headed so */
    bool is_graph;     /* the columns are named as different quantities */
    bool is_turn;      /* x is an angle that goes once round */
    bool lacks_pitch;  /* x and y merely count the heights */
    /* What the heights were multiplied by, if a kind with heights would keep their unit; or zero.
     */
    double height_factor;
} ReadAdvice;

typedef struct {
    const char *format; /* a literal: "text", "ply", ... */
    size_t skipped;     /* missing readings */
    /* Each point's index among all readings, the missing ones included. NULL if none was skipped,
     * and after a failure. From malloc: the caller frees it. */
    uint32_t *positions;
    bool has_units; /* the file states the unit of its coordinates */
    Units units;
    bool has_height_units; /* the last coordinate has been left in another */
    Units height_units;
    ReadAdvice advice;
    Warnings warnings;
} ReadReport;
