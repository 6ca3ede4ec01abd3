/* The least-squares error of a surface on a full, unweighted grid, one direction at a time.
 * With orthonormal bases U and V of the two directions, the residual is Y - U U' Y V V'. */
#pragma once

#include "fit/fixed/surface_system.h"

/* Belongs to one thread. Rows of every array are padded with zeros to pairs of vectors. */
typedef struct {
    const KnotVector *knots; /* two */
    const double *parameters;
    size_t lines[2], strides[2];
    const double *values; /* from grid_error_values */
    double *bases[2];     /* a row a basis function */
    double *projected;    /* U' Y, then U' Y V V' */
    double sse;
    LanesLevel level;
} GridError;

/* The samples axis by axis and row by row, for all threads to share. NULL without memory. */
const double *grid_error_values(const Samples *samples, const size_t grid[2], Scratch *scratch);

/* `knots` is borrowed and read at every call. False when memory runs out. */
bool grid_error_create(GridError *grid, const double *values, const size_t lines[2],
                       const KnotVector knots[2], Scratch *scratch);

/* In the samples' unit. `parameters` is a samples_array: the rows', then the columns', rising. */
double grid_error(GridError *grid, const double *parameters);
