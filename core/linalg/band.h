/* Symmetric positive definite band matrices, in LAPACK's column-major lower storage. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t size;
    size_t width;   /* diagonals below the main one */
    double *values; /* size * (width + 1); borrowed */
} Band;

/* Needs column <= row <= column + width. */
static inline double *band_at(const Band *band, size_t row, size_t column) {
    return band->values + column * band->width + row;
}

/* Cholesky's factor, in place. False when the matrix is not positive definite or not finite. */
bool band_factor(Band *band);

/* Solves with a factored band, in place; `sides` holds `count` columns of `size` values. */
void band_solve(const Band *factor, double *sides, size_t count);
