#include "linalg/dense.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* A small eigenproblem works on the stack, so it cannot fail for lack of memory. */
enum { ROOM = 512 };

bool dense_least_squares(size_t rows, size_t columns, double *matrix, double *sides, size_t count,
                         double cutoff, size_t *rank) {
    double *singular = malloc((columns + 1) * sizeof *singular);
    if (!singular)
        return false;
    const lapack_int m = (lapack_int)rows, n = (lapack_int)columns;
    lapack_int found = 0;
    const lapack_int info = LAPACKE_dgelsd(LAPACK_COL_MAJOR, m, n, (lapack_int)count, matrix, m,
                                           sides, m > n ? m : n, singular, cutoff, &found);
    free(singular);
    if (rank)
        *rank = (size_t)found;
    return info == 0;
}

bool dense_eigen(size_t size, double *matrix, double *values) {
    const lapack_int n = (lapack_int)size;
    double work[ROOM];
    for (size_t j = 0; j < size; j++)
        for (size_t i = j; i < size; i++)
            if (!isfinite(matrix[j * size + i]))
                return false;
    if (3 * size > ROOM)
        return LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, values) == 0;
    return LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, values, work, ROOM) == 0;
}
