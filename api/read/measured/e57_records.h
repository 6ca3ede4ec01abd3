/* The binary side of E57: checked pages, and records whose fields are packed in streams of bits. */
#pragma once

#include "read/container/archive.h"

/* The file without the checksum that ends each page. Owns `bytes`. */
typedef struct {
    Buffer bytes;
    size_t page_size;
    size_t walked; /* by all sections so far; more than the file means that they overlap */
    Error *error;
} E57Pages;

/* Checks every page, and finds the XML. Free `pages->bytes` whatever the status. */
Status e57_pages_open(E57Pages *pages, Bytes content, Bytes *xml, Error *error);

typedef struct {
    bool is_present, is_float;
    size_t stream; /* its place among a record's fields */
    unsigned bits;
    int64_t minimum;
    double scale, offset;
    Buffer data; /* owned */
} E57Field;

/* Fills the data of the present fields from the section at that offset in the file, and checks
 * that it holds `records` values of each. */
Status e57_gather(E57Pages *pages, size_t offset, size_t records, E57Field *fields, size_t count);

double e57_value(const E57Field *field, size_t record);
