/* What every format reads into: a growing scan, with missing readings skipped and limits kept. */
#pragma once

#include "read/length_unit.h"
#include "read/polygons.h"

typedef enum { ANGLES_UNSTATED, ANGLES_DEGREES, ANGLES_RADIANS } Angles;

typedef struct {
    const ReadOptions *options;
    ReadReport *report;
    Error *error;
    Scan scan; /* a format sets `dim` before its first point; it is 3 otherwise */
    size_t capacity, piece_capacity;
    size_t line;     /* to blame for a bad point; 0 in binary data */
    size_t readings; /* so far, the missing ones included */
    size_t readings_in_pieces;
    size_t work; /* that a drawing's entities have cost */
    Polygons polygons;
    const LengthUnit *units[3]; /* of each coordinate, where the file states it */
    bool is_table;              /* whose heights may keep their unit */
    char separator;             /* of a table, where it is known; else zero */
    bool is_polar;              /* the points so far are angle and radius */
    bool may_be_polar, has_angle_column;
    Angles angles;
} Reader;

/* Makes room for `extra` points, a number that the size of the file must vouch for. */
Status reader_reserve(Reader *reader, size_t extra);

/* Says that the points to come fill a grid row by row. Does nothing for a single row or column. */
Status reader_start_grid(Reader *reader, size_t rows, size_t columns);

/* Adds `dim` coordinates. A point with one that is not finite, or `no_data`, is counted instead. */
Status reader_add(Reader *reader, const double *point);

/* The same where the place is no reading, so that only the last coordinate can be `no_data`. */
Status reader_add_height(Reader *reader, const double point[3]);

/* Makes a piece of the points added since the last one, if there are any. It is closed if it ends
 * on its first point. A labelled piece whose readings are all missing is kept, empty. */
Status reader_end_piece(Reader *reader, Bytes label);

/* Says that all coordinates are in that unit, which may be NULL. */
void reader_set_unit(Reader *reader, const LengthUnit *unit);

/* The most bytes that packed data within the file may unpack to. */
size_t reader_max_bytes(const Reader *reader);

/* Warns if a file holds another number of points than it announces. */
void reader_check_count(Reader *reader, size_t stated, size_t found);

/* Reads a word of a strict text format: a number, or NaN for a missing reading. */
Status reader_number(Reader *reader, Bytes word, double *value);

/* Takes `count` such words from the front of `rest`. */
Status reader_numbers(Reader *reader, Bytes *rest, size_t count, double *values);
