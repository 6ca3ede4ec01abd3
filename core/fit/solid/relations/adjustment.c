#include "fit/solid/relations/adjustment.h"

#include "fit/solid/analytic/small_system.h"

#include <string.h>

enum { NEWTON_STEPS = 4, ROWS_A_SURFACE = 7 };

/* The chi-square that a true relation stays under. */
#define PLAUSIBLE 20.0
/* A condition that keeps less than this share of its variance follows from the others. */
#define IMPLIED 1e-6
/* Keeps the covariance of what the points leave open finite. */
#define DAMPING 1e-9

typedef struct Condition {
    Relation relation;
    int equation;
    double gradient[2][STEP_SIZE], spread[2][STEP_SIZE]; /* J, and C J' */
} Condition;

bool adjustment_create(Adjustment *adjustment, Analytic *surfaces, size_t count, double size) {
    const size_t room = min_size(ROWS_A_SURFACE * count + 1, ADJUSTMENT_MOST_ROWS);
    *adjustment =
        (Adjustment){.surfaces = surfaces, .surface_count = count, .size = size, .room = room};
    adjustment->freedoms = SCRATCH(&adjustment->scratch, Freedom, count + 1);
    adjustment->rows = SCRATCH(&adjustment->scratch, Condition, room);
    adjustment->factor = SCRATCH(&adjustment->scratch, double, room *(room + 1) / 2);
    adjustment->whitened = SCRATCH(&adjustment->scratch, double, room);
    return !adjustment->scratch.failed;
}

void adjustment_weigh(Adjustment *adjustment, size_t surface, const Patch *patch, double variance) {
    SmallSystem system = {.size = STEP_SIZE};
    for (size_t i = 0; i < patch->count; i++) {
        double row[SMALL_MAX];
        analytic_linearise(&adjustment->surfaces[surface], patch->points[i].point, row);
        small_add(&system, row, 0);
    }
    Freedom *freedom = &adjustment->freedoms[surface];
    *freedom = (Freedom){0};
    for (int k = 0; k < STEP_SIZE; k++) {
        double column[SMALL_MAX] = {0};
        system.side[k] = variance;
        small_solve(&system, DAMPING, column);
        system.side[k] = 0;
        memcpy(freedom->covariance[k], column, sizeof freedom->covariance[k]);
    }
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static double covariance_of(const Condition *a, const Condition *b) {
    double sum = 0;
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            if (a->relation.surfaces[i] == b->relation.surfaces[j])
                sum += dot(a->gradient[i], b->spread[j], STEP_SIZE);
    return sum;
}

/* Returns the residual that the surfaces' own best fits have, to first order. */
static double linearise(const Adjustment *adjustment, Condition *row) {
    const uint32_t *ids = row->relation.surfaces;
    const Analytic pair[2] = {adjustment->surfaces[ids[0]], adjustment->surfaces[ids[1]]};
    relation_gradient(&row->relation, row->equation, pair, adjustment->size, row->gradient);
    double residual = relation_residual(&row->relation, row->equation, pair);
    for (int s = 0; s < 2; s++) {
        const Freedom *freedom = &adjustment->freedoms[ids[s]];
        for (int k = 0; k < STEP_SIZE; k++)
            row->spread[s][k] = dot(freedom->covariance[k], row->gradient[s], STEP_SIZE);
        residual -= dot(row->gradient[s], freedom->moved, STEP_SIZE);
    }
    return residual;
}

/* Appends a condition unless it is implied, and returns its chi-square. */
static double append(Adjustment *adjustment, Condition row, double most) {
    const size_t count = adjustment->count;
    const double residual = linearise(adjustment, &row), alone = covariance_of(&row, &row);
    if (count == adjustment->room || !(residual * residual <= 4 * most * alone))
        return INFINITY;
    double *line = adjustment->factor + count * (count + 1) / 2;
    size_t first = 0; /* zeros need no work */
    for (size_t i = 0; i < count; i++) {
        const double *above = adjustment->factor + i * (i + 1) / 2;
        const double shared = covariance_of(&row, &adjustment->rows[i]);
        line[i] = (shared - dot(above + first, line + first, i - first)) / above[i];
        first += first == i && line[i] == 0;
    }
    const double variance = alone - dot(line, line, count);
    const double surprise = residual - dot(line, adjustment->whitened, count);
    if (!(variance > IMPLIED * alone))
        return surprise * surprise / (1e3 * IMPLIED * alone);
    line[count] = sqrt(variance);
    adjustment->whitened[count] = surprise / line[count];
    adjustment->rows[adjustment->count++] = row;
    return surprise * surprise / variance;
}

bool adjustment_offer(Adjustment *adjustment, Relation relation) {
    const size_t before = adjustment->count;
    double cost = 0;
    for (int i = 0; i < relation_equations(relation.kind) && cost <= PLAUSIBLE; i++)
        cost += append(adjustment, (Condition){.relation = relation, .equation = i}, PLAUSIBLE);
    if (!(cost <= PLAUSIBLE))
        adjustment->count = before;
    return cost <= PLAUSIBLE;
}

static void take_step(Adjustment *adjustment) {
    double *multipliers = adjustment->whitened;
    for (size_t i = adjustment->count; i-- > 0;) {
        const double *line = adjustment->factor + i * (i + 1) / 2;
        multipliers[i] /= line[i];
        for (size_t j = 0; j < i; j++)
            multipliers[j] -= line[j] * multipliers[i];
    }
    for (size_t s = 0; s < adjustment->surface_count; s++) {
        double moved[STEP_SIZE] = {0}, step[STEP_SIZE];
        for (size_t i = 0; i < 2 * adjustment->count; i++) {
            const Condition *row = &adjustment->rows[i / 2];
            for (int k = 0; row->relation.surfaces[i % 2] == s && k < STEP_SIZE; k++)
                moved[k] -= multipliers[i / 2] * row->spread[i % 2][k];
        }
        for (int k = 0; k < STEP_SIZE; k++) {
            step[k] = moved[k] - adjustment->freedoms[s].moved[k];
            adjustment->freedoms[s].moved[k] = moved[k];
        }
        adjustment->surfaces[s] = analytic_stepped(&adjustment->surfaces[s], step);
    }
}

void adjustment_solve(Adjustment *adjustment) {
    for (int iteration = 0; iteration < NEWTON_STEPS; iteration++) {
        take_step(adjustment);
        const size_t count = adjustment->count;
        adjustment->count = 0;
        for (size_t i = 0; i < count; i++)
            append(adjustment, adjustment->rows[i], INFINITY);
    }
}
