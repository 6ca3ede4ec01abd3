/* The linear programme of a minimax fit: one step x, within a trust box, for residuals r + J x. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MINIMAX_MAX_UNKNOWNS = 8 };

typedef enum {
    MINIMAX_RANGE,   /* max - min */
    MINIMAX_LARGEST, /* max |.| */
    MINIMAX_HIGHEST, /* max */
    MINIMAX_LOWEST,  /* -min */
} MinimaxGoal;

/* Borrows its arrays. */
typedef struct {
    MinimaxGoal goal;
    size_t rows, unknowns;   /* at least one row */
    const double *residuals; /* rows */
    const double *jacobian;  /* rows * unknowns, row by row */
    const double *box;       /* |x[k]| <= box[k]; zero holds an unknown */
} Minimax;

/* The goal's value for residuals between these two. */
double minimax_value(MinimaxGoal goal, double lowest, double highest);

/* Fills `step` and returns the goal's value there, which is never above that at zero. An unknown
 * that gains nothing stays zero. Takes some tens of passes over the rows, and allocates nothing. */
double minimax_solve(const Minimax *problem, double *step);
