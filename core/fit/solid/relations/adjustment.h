/* Least squares under conditions, as surveyors adjust a network. Each surface has been fitted alone
 * and has a covariance C. Conditions r + J x = 0 on the steps x cost r' (J C J')^-1 r, and a
 * Cholesky factor that grows by a row gives each new condition's share of that: a chi-square test,
 * which also shows a condition that follows from the others. */
#pragma once

#include "base/scratch.h"
#include "fit/solid/analytic/analytic_start.h"
#include "fit/solid/relations/relation.h"

enum { ADJUSTMENT_MOST_ROWS = 1400 };

typedef struct {
    double covariance[STEP_SIZE][STEP_SIZE];
    double moved[STEP_SIZE]; /* from its own best fit */
} Freedom;

/* Owns its scratch, and borrows the surfaces. */
typedef struct {
    Analytic *surfaces;
    Freedom *freedoms;
    size_t surface_count;
    double size;
    struct Condition *rows;
    size_t count, room;
    double *factor;   /* its lower triangle, by rows */
    double *whitened; /* the residuals, divided by the factor */
    Scratch scratch;
} Adjustment;

/* False without memory; free the scratch either way. */
bool adjustment_create(Adjustment *adjustment, Analytic *surfaces, size_t count, double size);

/* `variance` is that of one point's distance. */
void adjustment_weigh(Adjustment *adjustment, size_t surface, const Patch *patch, double variance);

/* Adopts the relation if the data allow it. Says whether it will hold. */
bool adjustment_offer(Adjustment *adjustment, Relation relation);

/* Moves the surfaces until all adopted relations hold. */
void adjustment_solve(Adjustment *adjustment);
