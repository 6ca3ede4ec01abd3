#include "fit/fixed/normal.h"

#include "base/vec3.h"
#include "linalg/dense.h"

#include <stdlib.h>
#include <string.h>

/* The pull between neighbours, against the mean of the diagonal. */
static const double FAIRING = 1e-11;
/* Smaller singular values of N'WN, against the largest, count as zero. */
static const double RANK_CUTOFF = 1e-13;
/* The SVD is cubic and cannot be cancelled. Larger systems repeat the faired solve, which
 * converges to the same solution. */
enum { SVD_MAX_UNKNOWNS = 400, FAIRED_REPEATS = 3 };

static size_t band_bytes(const Band *band) {
    return band->size * (band->width + 1) * sizeof(double);
}

static size_t point_count(const Normal *normal) {
    return normal->net[0] * normal->net[1];
}

static size_t column_count(const Normal *normal) {
    return (size_t)normal->dim + normal->pin_count;
}

bool normal_allocate(Normal *normal, size_t unknowns, size_t width, Scratch *scratch) {
    normal->gram = normal->factor = (Band){unknowns, min_size(width, unknowns - 1), NULL};
    normal->gram.values = scratch_take(scratch, 1, band_bytes(&normal->gram));
    normal->factor.values = scratch_take(scratch, 1, band_bytes(&normal->gram));
    normal->slots = SCRATCH(scratch, size_t, point_count(normal));
    normal->control = SCRATCH(scratch, double, point_count(normal) * (size_t)normal->dim);
    normal->gradient = SCRATCH(scratch, double, ((size_t)normal->dim + 2) * unknowns);
    return !scratch->failed;
}

static void run_pass(Normal *normal, NormalPass pass) {
    memset(normal->sse, 0, sizeof normal->sse);
    if (pass == PASS_GRAM)
        memset(normal->gram.values, 0, band_bytes(&normal->gram));
    if (pass >= PASS_GRADIENT) {
        memset(normal->gradient, 0, normal->gram.size * column_count(normal) * sizeof(double));
        for (size_t k = 0; k < normal->pin_count; k++)
            for (size_t j = 0; j <= (size_t)normal->pins[k].degree; j++)
                *normal_gradient(normal, normal->pins[k].first + j, normal->dim + (int)k) +=
                    normal->pins[k].basis[j];
    }
    normal->assemble(normal, pass);
}

static void tie_neighbours(Normal *normal, size_t a, size_t b, double pull) {
    const size_t i = max_size(normal->slots[a], normal->slots[b]);
    const size_t j = min_size(normal->slots[a], normal->slots[b]);
    *band_at(&normal->factor, i, i) += pull;
    *band_at(&normal->factor, j, j) += pull;
    *band_at(&normal->factor, i, j) -= pull;
}

static bool factor_faired(Normal *normal) {
    memcpy(normal->factor.values, normal->gram.values, band_bytes(&normal->gram));
    double trace = 0;
    for (size_t i = 0; i < normal->gram.size; i++)
        trace += *band_at(&normal->gram, i, i);
    const double pull = FAIRING * trace / (double)normal->gram.size;
    for (size_t i = 0, point = 0; i < normal->net[0]; i++)
        for (size_t j = 0; j < normal->net[1]; j++, point++) {
            if (i > 0)
                tie_neighbours(normal, point, point - normal->net[1], pull);
            if (j > 0)
                tie_neighbours(normal, point, point - 1, pull);
        }
    return band_factor(&normal->factor);
}

/* False if the rank is short. */
static bool factor_plain(Normal *normal) {
    memcpy(normal->factor.values, normal->gram.values, band_bytes(&normal->gram));
    if (!band_factor(&normal->factor))
        return false;
    double largest = 0, least_pivot = INFINITY;
    for (size_t i = 0; i < normal->gram.size; i++) {
        largest = max_double(largest, *band_at(&normal->gram, i, i));
        least_pivot = min_double(least_pivot, *band_at(&normal->factor, i, i));
    }
    return least_pivot * least_pivot > FAIRING * largest;
}

static double pin_product(const Normal *normal, const NormalPin *pin, int column) {
    double sum = 0;
    for (size_t j = 0; j <= (size_t)pin->degree; j++)
        sum += pin->basis[j] * *normal_gradient(normal, pin->first + j, column);
    return sum;
}

static double pin_miss(const Normal *normal, const NormalPin *pin, int axis) {
    double miss = pin->target[axis] - pin_product(normal, pin, axis);
    for (size_t j = 0; j <= (size_t)pin->degree; j++)
        miss -=
            pin->basis[j] * normal->control[(pin->first + j) * (size_t)normal->dim + (size_t)axis];
    return miss;
}

static void add_column(Normal *normal, int to, double factor, int from) {
    const size_t size = normal->gram.size;
    for (size_t i = 0; i < size; i++)
        normal->gradient[(size_t)to * size + i] +=
            factor * normal->gradient[(size_t)from * size + i];
}

/* `gradient` has been solved for. Lagrange's multipliers, one pin after the other: a pin's column
 * is the cheapest way to move the curve there, and the next one's is made to leave it in place. */
static void take_step(Normal *normal) {
    const int dim = normal->dim;
    for (int k = 0; k < (int)normal->pin_count; k++) {
        const NormalPin *pin = &normal->pins[k];
        const double response = pin_product(normal, pin, dim + k);
        if (!(response > 0))
            continue;
        for (int axis = 0; axis < dim; axis++)
            add_column(normal, axis, pin_miss(normal, pin, axis) / response, dim + k);
        if (k + 1 < (int)normal->pin_count)
            add_column(normal, dim + 1, -pin_product(normal, pin, dim + 1) / response, dim);
    }
    double *control = normal->control;
    for (size_t point = 0; point < point_count(normal); point++)
        for (int axis = 0; axis < dim; axis++)
            *control++ += *normal_gradient(normal, point, axis);
}

static bool first_step(Normal *normal) {
    memset(normal->control, 0, point_count(normal) * (size_t)normal->dim * sizeof(double));
    run_pass(normal, PASS_GRAM);
    if (!factor_faired(normal))
        return false;
    band_solve(&normal->factor, normal->gradient, column_count(normal));
    take_step(normal);
    return true;
}

static double measure(Normal *normal) {
    run_pass(normal, PASS_ERROR);
    const double sse = normal->sse[0] + normal->sse[1] + normal->sse[2];
    return isnan(sse) ? INFINITY : sse;
}

double normal_solve_quick(Normal *normal) {
    return first_step(normal) ? measure(normal) : INFINITY;
}

static bool refine_by_svd(Normal *normal) {
    const size_t size = normal->gram.size;
    double *matrix = calloc(size * size, sizeof *matrix);
    if (!matrix)
        return false;
    for (size_t j = 0; j < size; j++)
        for (size_t i = j; i < size && i <= j + normal->gram.width; i++)
            matrix[j * size + i] = matrix[i * size + j] = *band_at(&normal->gram, i, j);
    run_pass(normal, PASS_GRADIENT);
    const bool solved = dense_least_squares(size, size, matrix, normal->gradient,
                                            column_count(normal), RANK_CUTOFF, NULL);
    free(matrix);
    if (solved)
        take_step(normal);
    return solved;
}

static bool refine_by_cholesky(Normal *normal, bool full_rank) {
    if (!full_rank && !factor_faired(normal))
        return false;
    for (int repeat = 0; repeat < (full_rank ? 1 : FAIRED_REPEATS); repeat++) {
        run_pass(normal, PASS_GRADIENT);
        band_solve(&normal->factor, normal->gradient, column_count(normal));
        take_step(normal);
    }
    return true;
}

SolveOutcome normal_solve_exact(Normal *normal, bool by_svd, const Observer *observer) {
    if (!first_step(normal) || observer_stop(observer) == STOP_CANCEL)
        return SOLVE_FAILED;
    const bool full_rank = factor_plain(normal);
    if (observer_stop(observer) == STOP_CANCEL)
        return SOLVE_FAILED;
    const bool refined = (by_svd || !full_rank) && normal->gram.size <= SVD_MAX_UNKNOWNS
                             ? refine_by_svd(normal)
                             : refine_by_cholesky(normal, full_rank);
    if (!refined || isinf(measure(normal)))
        return SOLVE_FAILED;
    return full_rank ? SOLVE_FULL_RANK : SOLVE_SHORT_RANK;
}
