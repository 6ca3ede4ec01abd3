/* Small dense problems, on LAPACKE. Matrices are column-major. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The least-squares solution of least norm, by SVD; singular values below `cutoff` times the
 * largest count as zero. `matrix` (rows x columns) is destroyed. `sides` holds `count` columns of
 * max(rows, columns) values, and each solution replaces the start of its column. `rank` may be
 * NULL. False when memory runs out or the input is not finite. */
bool dense_least_squares(size_t rows, size_t columns, double *matrix, double *sides, size_t count,
                         double cutoff, size_t *rank);

/* Rising eigenvalues of a symmetric matrix, whose columns become the unit eigenvectors. */
bool dense_eigen(size_t size, double *matrix, double *values);
