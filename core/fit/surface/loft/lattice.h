/* A grid of points with every cell filled and no line repeated. */
#pragma once

#include "base/scratch.h"
#include "cloud/layout_grid.h"

enum { LATTICE_MAX_NODES = 250000 };

/* Line i of axis 0 is a row, and of axis 1 a column. A round axis goes on from its last line to its
 * first. */
typedef struct {
    size_t lines[2];
    bool round[2];
    Vec3 *nodes; /* row by row, about `centre` */
    Vec3 centre;
    double size; /* the diagonal of its box */
} Lattice;

/* Missing cells, points without weight and `outliers` (or NULL) are filled in along their lines.
 * False if too many are missing, or memory runs out. The array comes from `scratch`. */
bool lattice_create(Lattice *lattice, const Scan *scan, const bool round[2], const bool *outliers,
                    Scratch *scratch);

/* On a round axis, `line` may run past the seam. */
static inline Vec3 lattice_node(const Lattice *lattice, int axis, size_t line, size_t across) {
    line %= lattice->lines[axis];
    return lattice
        ->nodes[axis ? across * lattice->lines[1] + line : line * lattice->lines[1] + across];
}

/* The factors of `count` values at `places` in their polynomial's value at t. */
void lagrange_factors(const double *places, size_t count, double t, double *factors);
