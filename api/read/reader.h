/* What every format reads into: a growing scan, with missing readings skipped and limits kept. */
#pragma once

#include "read/bytes.h"
#include "read/polygons.h"

typedef struct {
    const ReadOptions *options;
    ReadReport *report;
    Error *error;
    Scan scan; /* a format sets `dim` before its first point; it is 3 otherwise */
    size_t capacity, piece_capacity;
    size_t line;     /* to blame for a bad point; 0 in binary data */
    size_t readings; /* so far, the missing ones included */
    size_t readings_in_pieces;
    Polygons polygons;
} Reader;

/* Makes room for `extra` points, a number that the size of the file must vouch for. */
Status reader_reserve(Reader *reader, size_t extra);

/* Says that the points to come fill a grid row by row. Does nothing for a single row or column. */
Status reader_start_grid(Reader *reader, size_t rows, size_t columns);

/* Adds `dim` coordinates. A point with one that is not finite, or `no_data`, is counted instead. */
Status reader_add(Reader *reader, const double *point);

/* The same where x and y are no readings, so that only z can be `no_data`. */
Status reader_add_height(Reader *reader, const double point[3]);

/* Makes a piece of the points added since the last one, if there are any. It is closed if it ends
 * on its first point. A labelled piece whose readings are all missing is kept, empty. */
Status reader_end_piece(Reader *reader, Bytes label);

/* Warns if a file holds another number of points than it announces. */
void reader_check_count(Reader *reader, size_t stated, size_t found);

/* Reads a word of a strict text format: a number, or NaN for a missing reading. */
Status reader_number(Reader *reader, Bytes word, double *value);

/* Takes `count` such words from the front of `rest`. */
Status reader_numbers(Reader *reader, Bytes *rest, size_t count, double *values);
