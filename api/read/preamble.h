/* What the settings above a table say about its numbers: their units, and their pitch. */
#pragma once

#include "read/length_unit.h"

typedef struct {
    double value;           /* zero if not stated */
    const LengthUnit *unit; /* or NULL */
} StatedLength;

/* Starts as {0}. */
typedef struct {
    const LengthUnit *units[3]; /* of x, y and z, or NULL */
    StatedLength pitch[2];      /* along a row, and from row to row */
    StatedLength extent[2];     /* of a whole matrix, from the edge of one cell to another's */
    bool names_values;          /* "Value units", under which Width and Height are that extent */
    size_t doubtful_line;       /* one that may state a pitch in words that are not understood */
    size_t factor_line;         /* one like "Z scale: 0.01" */
} Preamble;

/* Reads the first lines of a file. A line counts only if each of its words is understood, so that
 * "Stylus radius unit: um" and "Sampling interval: 2 s" say nothing. */
void preamble_read(Bytes content, Preamble *preamble);

/* A length in `*unit`, which is set to the length's own if it is NULL. */
double stated_length_in(StatedLength length, const LengthUnit **unit);
