/* A fitted function or curve, changed so that it obeys some rules. Values are taken from `origin`
 * in units of `scale`, so that they are of about unit size; parameters stay as they are. */
#pragma once

#include "fit/conditions/rules.h"
#include "fit/problem.h"

/* What one point of the scan asks of the spline. */
typedef struct {
    double t, weight;
    Vec3 target;
} Wish;

typedef struct {
    const Scan *scan;
    const bool *outliers; /* or NULL */
    const Observer *observer;
    const Curve *free_fit; /* in the scan's unit */
    Vec3 origin;
    double scale;
    Rules rules;
    Wish *wishes;                   /* this and the next two are by point */
    double *parameters, *distances; /* on the latest spline, in the scan's unit */
    Status status;                  /* after a failure it stays set, and nothing more is done */
} Amendment;

/* A spline in the scan's unit, which it owns, and how well it does. */
typedef struct {
    Curve spline;
    double worst, squares; /* of the points that count */
    double breach;         /* the most that it misses an equality by, in units of `scale` */
    double *trouble;       /* by span: what a knot there might mend; owned */
} Candidate;

static inline bool amendment_counts(const Amendment *amendment, size_t index) {
    return scan_weight(amendment->scan, index) > 0 &&
           !(amendment->outliers && amendment->outliers[index]);
}

/* A value of the spline, and that which a point asks for, in the amendment's unit. */
Vec3 amendment_scaled(const Amendment *amendment, Vec3 value);
Vec3 amendment_point(const Amendment *amendment, size_t index);

/* Finds the coefficients on the candidate's knots. Without a tolerance (0) they are the least
 * squares. With one they stay as near to the free fit as keeping it allows. */
void amendment_solve(Amendment *amendment, double tolerance, Candidate *candidate);

/* Equalities that are missed by less than this hold. */
#define AMENDMENT_EXACT 1e-8

void candidate_free(Candidate *candidate);
