/* Linear least squares for a spline's control points P at given parameters and knots:
 *
 *   minimise over P   |W^(1/2) (N P - X)|^2,   that is   N'WN P = N'WX
 *
 * N (points by control points) holds the basis functions' values, so N'WN is banded. */
#pragma once

#include "base/observer.h"
#include "base/scratch.h"
#include "geometry/spline/basis.h"
#include "linalg/band.h"

/* Each pass does the work of those before it too. */
typedef enum {
    PASS_ERROR,    /* the weighted sums of squares at the current control points */
    PASS_GRADIENT, /* adds N'W(y - Nc) to `gradient` */
    PASS_GRAM,     /* adds N'WN to `gram`; all control points are zero */
} NormalPass;

/* A condition on a curve: the sum of basis[j] * control point (first + j) is `target`. */
typedef struct {
    size_t first;
    int degree;
    double basis[SPLINE_MAX_ORDER], target[3];
} NormalPin;

/* Belongs to one thread. */
typedef struct Normal {
    size_t net[2]; /* control points; the second is 1 for a curve */
    int dim;
    size_t *slots;   /* each control point's unknown; those that a seam repeats share theirs */
    double *control; /* point by point */
    NormalPin pins[2];
    size_t pin_count;
    Band gram, factor;
    double *gradient; /* a column for each axis, then one for each pin */
    double sse[3];    /* by axis, of the last pass */
    /* Goes over the points once, adding to the sums that `pass` names. */
    void (*assemble)(struct Normal *normal, NormalPass pass);
    void *owner; /* for `assemble` */
} Normal;

/* Allocates the arrays from `scratch`, given `net` and `dim`. The caller fills `slots`. */
bool normal_allocate(Normal *normal, size_t unknowns, size_t width, Scratch *scratch);

/* Adds to the entry of two control points that lie in one span. */
static inline void normal_add(Normal *normal, size_t a, size_t b, double value) {
    const size_t i = normal->slots[a], j = normal->slots[b];
    *(i > j ? band_at(&normal->gram, i, j) : band_at(&normal->gram, j, i)) += value;
}

static inline double *normal_gradient(const Normal *normal, size_t point, int column) {
    return normal->gradient + (size_t)column * normal->gram.size + normal->slots[point];
}

/* One Cholesky solve, without allocation. A faint pull between neighbouring control points keeps
 * it regular. Returns the sum of squares, or infinity if the solve fails. */
double normal_solve_quick(Normal *normal);

typedef enum { SOLVE_FAILED, SOLVE_FULL_RANK, SOLVE_SHORT_RANK } SolveOutcome;

/* The least-squares solution; where the points leave it open, the one nearest to the quick one.
 * It takes the SVD if the rank is short or `by_svd` is set, and the system is small enough.
 * A cancel makes it fail. */
SolveOutcome normal_solve_exact(Normal *normal, bool by_svd, const Observer *observer);
