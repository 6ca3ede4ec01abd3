/* The typed fields of PLY and PCD records. */
#pragma once

#include "read/reader.h"

typedef enum { SCALAR_SIGNED, SCALAR_UNSIGNED, SCALAR_FLOAT } ScalarClass;

typedef struct {
    ScalarClass class;
    size_t size; /* 1, 2, 4 or 8 bytes; a float has 4 or 8 */
} Scalar;

double scalar_load(const char *at, Scalar scalar, bool big_endian);

/* Finds the fields x, y and perhaps z, or those of the option `columns`, and sets the dimension. */
Status fields_choose(Reader *reader, const Bytes *names, size_t count, size_t chosen[3]);

/* Where one coordinate of every point lies in binary data. */
typedef struct {
    const char *first;
    size_t stride;
    Scalar scalar;
} Strided;

/* Adds `count` points. The caller has checked that the data is long enough. */
Status fields_add_points(Reader *reader, const Strided axes[3], size_t count, bool big_endian);
