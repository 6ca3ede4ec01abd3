/* Heights that a file lists row by row, at a stated pitch. A single row is a profile (x, height).
 */
#pragma once

#include "read/reader.h"

typedef struct {
    size_t columns, rows;
    double origin[2], pitch[2];
    double scale; /* what the stored heights are multiplied by */
} Lattice;

/* Checks the header's values, and sets the scan's dimension and grid. `name` is the format's. */
Status lattice_start(Reader *reader, const Lattice *lattice, const char *name);

/* The next height as stored; NAN for a missing reading. */
Status lattice_add(Reader *reader, const Lattice *lattice, double height);

/* Adds the words of the lines up to one that starts with `last`, or to the end if that is NULL.
 * Those from `no_data` up are missing. Fails unless they fill the lattice, since one value more or
 * less would shift all that follow. */
Status lattice_read_text(Reader *reader, const Lattice *lattice, Lines *lines, const char *last,
                         double no_data);
