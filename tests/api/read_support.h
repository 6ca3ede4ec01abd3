/* Reads a file given as bytes, and states the outcome as one line of text to compare. */
#pragma once

#include "read/read.h"

#include <check.h>

typedef struct {
    Status status;
    Scan scan;
    ReadReport report;
    Error error;
} Reading;

/* `options` is like a query, with spaces for ampersands: "kind=part columns=2,3". */
Reading reading_of(Bytes content, const char *options);
void reading_free(Reading *reading);

/* "1 2, 3 4" for the points, then whichever apply of "; mm", " and um" for heights, "; skipped 1",
 * "; grid 2x3",
 * "; label:count" for each piece (with "o" if closed) and "; !code" for each warning. A failure is
 * "line 3", "option columns", both, or "refused", then ": " and the message. */
void reading_describe(const Reading *reading, Buffer *out);

typedef struct {
    const char *content, *options;
    const char *expected; /* of a failure: the part before ": ", then any words of the message */
} ReadCase;

void expect_reading(Bytes content, const char *options, const char *expected);
void expect_case(const ReadCase *read_case);

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))
