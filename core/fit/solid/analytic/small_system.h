/* Least squares and eigenvectors in a handful of unknowns, which are solved too often for LAPACK's
 * overhead. */
#pragma once

#include "base/vec3.h"

#include <stdbool.h>

enum { SMALL_MAX = 8 };

/* The normal equations of min sum (row . x - value)^2. Starts as {.size = n}. */
typedef struct {
    int size;
    double matrix[SMALL_MAX][SMALL_MAX]; /* the lower triangle */
    double side[SMALL_MAX];
} SmallSystem;

static inline void small_add(SmallSystem *system, const double *row, double value) {
    for (int i = 0; i < system->size; i++) {
        for (int j = 0; j <= i; j++)
            system->matrix[i][j] += row[i] * row[j];
        system->side[i] += row[i] * value;
    }
}

static inline void small_add_vec3(SmallSystem *system, Vec3 row, double value) {
    const double values[SMALL_MAX] = {row.x, row.y, row.z};
    small_add(system, values, value);
}

/* Adds weight * |x - target|^2 to a system of size 3. */
static inline void small_add_damping(SmallSystem *system, double weight, Vec3 target) {
    for (int i = 0; i < 3; i++) {
        system->matrix[i][i] += weight;
        system->side[i] += weight * vec3_axis(target, i);
    }
}

/* With the diagonal scaled by 1 + damping. An unknown that the rows do not determine is zero. */
void small_solve(const SmallSystem *system, double damping, double *solution);

/* For a system of size 3. */
Vec3 small_solve_vec3(const SmallSystem *system);

/* The unit eigenvectors of a system of size 3, by rising eigenvalue. */
void small_eigenvectors(const SmallSystem *system, Vec3 vectors[3]);
