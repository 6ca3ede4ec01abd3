/* A primal-dual interior point method (Nocedal and Wright, chapter 16). Equalities enter by the
 * method of multipliers, so that each step is one banded Cholesky solve. */
#include "fit/conditions/programme.h"

#include <string.h>

enum { MOST_STEPS = 120, LEAST_STEPS = 8 };
static const double EQUALITY_WEIGHT = 1e9; /* against the largest diagonal of the squares */
static const double CENTRING = 0.1, TO_BOUNDARY = 0.995, LEAST_GAP = 1e-22;
/* Before this gap the equalities are only penalised: a multiplier that grew against the barrier
 * would take too long to shrink again. */
static const double SETTLED_GAP = 1e-16;
static const double RIDGE = 1e-14; /* of each diagonal; it slows a step but moves no solution */

/* Across a wrap, coefficients are interleaved 0, n - 1, 1, n - 2, ... */
static size_t slot_of(const Squares *squares, size_t index) {
    index -= index >= squares->size ? squares->size : 0;
    if (!squares->wraps)
        return index;
    return 2 * index < squares->size ? 2 * index : 2 * (squares->size - index) - 1;
}

bool squares_create(Squares *squares, size_t size, size_t order, int dim, bool wraps,
                    Scratch *scratch) {
    const size_t width = min_size(max_size(order, 3) * (wraps ? 2 : 1), size - 1);
    *squares = (Squares){.size = size,
                         .dim = dim,
                         .wraps = wraps,
                         .normal = {size, width, SCRATCH(scratch, double, size *(width + 1))},
                         .side = SCRATCH(scratch, double, size *(size_t)dim)};
    return squares->normal.values && squares->side;
}

static void add_outer(const Squares *squares, const Band *band, const Row *row, double weight) {
    size_t slots[ROW_MAX_TERMS];
    for (size_t k = 0; k < row->count; k++)
        slots[k] = slot_of(squares, row->first + k);
    for (size_t k = 0; k < row->count; k++)
        for (size_t l = 0; l < row->count; l++)
            if (slots[l] <= slots[k])
                *band_at(band, slots[k], slots[l]) += weight * row->factors[k] * row->factors[l];
}

static void add_multiple(const Squares *squares, double *column, const Row *row, double factor) {
    for (size_t k = 0; k < row->count; k++)
        column[slot_of(squares, row->first + k)] += factor * row->factors[k];
}

static double product(const Squares *squares, const Row *row, const double *column) {
    double sum = 0;
    for (size_t k = 0; k < row->count; k++)
        sum += row->factors[k] * column[slot_of(squares, row->first + k)];
    return sum;
}

void squares_add(Squares *squares, const Row *row, double weight) {
    add_outer(squares, &squares->normal, row, weight);
    for (int axis = 0; axis < squares->dim; axis++)
        add_multiple(squares, squares->side + (size_t)axis * squares->size, row,
                     weight * vec3_axis(row->target, axis));
}

Vec3 row_value(const Row *row, const double *coefficients, size_t size, int dim) {
    Vec3 sum = {0};
    for (size_t k = 0; k < row->count; k++)
        sum = vec3_add_scaled(sum, row->factors[k],
                              vec3_load(coefficients + (row->first + k) % size * (size_t)dim, dim));
    return sum;
}

/* The iterate for one coordinate. The squares are divided by their largest diagonal. */
typedef struct {
    const Squares *squares;
    const Constraints *constraints;
    int axis;
    double scale;
    Band matrix;
    double *values, *step;                              /* by slot */
    double *pulls;                                      /* by equality: its multiplier */
    double *slacks, *pushes, *slack_steps, *push_steps; /* by inequality */
} Iterate;

/* Starts the step with minus the squares' gradient, and the matrix with their curvature. */
static void begin_step(const Iterate *at) {
    const Band *normal = &at->squares->normal;
    const size_t size = normal->size;
    for (size_t i = 0; i < size * (normal->width + 1); i++)
        at->matrix.values[i] = at->scale * normal->values[i];
    for (size_t j = 0; j < size; j++)
        at->step[j] = at->scale * at->squares->side[(size_t)at->axis * size + j];
    for (size_t j = 0; j < size; j++)
        for (size_t i = j; i <= min_size(j + normal->width, size - 1); i++) {
            const double entry = *band_at(&at->matrix, i, j);
            at->step[i] -= entry * at->values[j];
            at->step[j] -= i == j ? 0 : entry * at->values[i];
        }
}

static double excess_of(const Iterate *at, const Row *row) {
    return product(at->squares, row, at->values) - vec3_axis(row->target, at->axis);
}

/* Newton's step towards the point at which every slack times its push is `gap`. */
static bool find_step(Iterate *at, double gap) {
    const Constraints *constraints = at->constraints;
    begin_step(at);
    for (size_t n = 0; n < constraints->equal_count; n++) {
        const Row *row = constraints->equal + n;
        add_outer(at->squares, &at->matrix, row, EQUALITY_WEIGHT);
        add_multiple(at->squares, at->step, row,
                     at->pulls[n] - EQUALITY_WEIGHT * excess_of(at, row));
    }
    for (size_t n = 0; n < constraints->at_least_count; n++) {
        const Row *row = constraints->at_least + n;
        const double slack = at->slacks[n], push = at->pushes[n];
        add_outer(at->squares, &at->matrix, row, push / slack);
        add_multiple(at->squares, at->step, row,
                     (gap - push * (excess_of(at, row) - slack)) / slack);
    }
    for (size_t j = 0; j < at->matrix.size; j++)
        *band_at(&at->matrix, j, j) *= 1 + RIDGE;
    if (!band_factor(&at->matrix))
        return false;
    band_solve(&at->matrix, at->step, 1);
    return true;
}

/* As much of the step as leaves every slack and push above zero. Returns their mean product. */
static double take_step(Iterate *at, double gap) {
    const Constraints *constraints = at->constraints;
    const size_t count = constraints->at_least_count;
    double share = 1, sum = 0;
    for (size_t n = 0; n < count; n++) {
        const Row *row = constraints->at_least + n;
        const double slack = at->slacks[n], push = at->pushes[n];
        at->slack_steps[n] = product(at->squares, row, at->step) + excess_of(at, row) - slack;
        at->push_steps[n] = (gap - push * (slack + at->slack_steps[n])) / slack;
        const double fall = max_double(-at->slack_steps[n] / slack, -at->push_steps[n] / push);
        share = fall * share > TO_BOUNDARY ? TO_BOUNDARY / fall : share;
    }
    for (size_t n = 0; gap < SETTLED_GAP && n < constraints->equal_count; n++) {
        const Row *row = constraints->equal + n;
        at->pulls[n] -=
            share * EQUALITY_WEIGHT * (excess_of(at, row) + product(at->squares, row, at->step));
    }
    for (size_t j = 0; j < at->matrix.size; j++)
        at->values[j] += share * at->step[j];
    for (size_t n = 0; n < count; n++) {
        at->slacks[n] += share * at->slack_steps[n];
        at->pushes[n] += share * at->push_steps[n];
        sum += at->slacks[n] * at->pushes[n];
    }
    return count > 0 ? sum / (double)count : 0;
}

static void solve_axis(Iterate *at) {
    memset(at->values, 0, at->matrix.size * sizeof(double));
    memset(at->pulls, 0, at->constraints->equal_count * sizeof(double));
    for (size_t n = 0; n < at->constraints->at_least_count; n++)
        at->slacks[n] = at->pushes[n] = 1;
    double gap = 1;
    for (int step = 0; step < MOST_STEPS && (gap > LEAST_GAP || step < LEAST_STEPS); step++) {
        if (!find_step(at, CENTRING * gap))
            return;
        gap = take_step(at, CENTRING * gap);
    }
}

bool programme_solve(const Squares *squares, const Constraints *constraints, double *coefficients) {
    Scratch scratch = {0};
    const size_t size = squares->size, width = squares->normal.width;
    const size_t count = constraints->at_least_count + 1;
    double largest = 1e-300;
    for (size_t j = 0; j < size; j++)
        largest = max_double(largest, *band_at(&squares->normal, j, j));
    Iterate at = {.squares = squares,
                  .constraints = constraints,
                  .scale = 1 / largest,
                  .matrix = {size, width, SCRATCH(&scratch, double, size *(width + 1))},
                  .values = SCRATCH(&scratch, double, size),
                  .step = SCRATCH(&scratch, double, size),
                  .pulls = SCRATCH(&scratch, double, constraints->equal_count + 1),
                  .slacks = SCRATCH(&scratch, double, count),
                  .pushes = SCRATCH(&scratch, double, count),
                  .slack_steps = SCRATCH(&scratch, double, count),
                  .push_steps = SCRATCH(&scratch, double, count)};
    const bool allocated = !scratch.failed;
    for (; allocated && at.axis < squares->dim; at.axis++) {
        solve_axis(&at);
        for (size_t i = 0; i < size; i++)
            coefficients[i * (size_t)squares->dim + (size_t)at.axis] =
                at.values[slot_of(squares, i)];
    }
    scratch_free(&scratch);
    return allocated;
}
