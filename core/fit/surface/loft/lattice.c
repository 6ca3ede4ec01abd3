#include "fit/surface/loft/lattice.h"

#include <stdlib.h>

static const double MOST_MISSING = 0.15; /* of the cells */
/* Lines nearer than this share of the size are the same line. */
static const double SAME_LINE = 1e-9;
/* So are the two at a seam, within this share of the gaps beside them. */
static const double SAME_SEAM = 0.25;

void lagrange_factors(const double *places, size_t count, double t, double *factors) {
    for (size_t k = 0; k < count; k++) {
        factors[k] = 1;
        for (size_t l = 0; l < count; l++)
            factors[k] *= l == k ? 1 : (t - places[l]) / (places[k] - places[l]);
    }
}

static size_t cell_of(const Lattice *lattice, int axis, size_t line, size_t across) {
    return axis ? across * lattice->lines[1] + line : line * lattice->lines[1] + across;
}

/* The known nodes nearest to a missing one along an axis: up to two on either side. */
typedef struct {
    size_t cells[4], count;
    double places[4]; /* in lines from the missing node */
    double reach;     /* how far it is from them; more if all lie to one side */
} Bracket;

static Bracket bracket_of(const Lattice *lattice, const bool *known, int axis, size_t cell) {
    enum { FARTHEST = 24 };
    const size_t at[2] = {cell / lattice->lines[1], cell % lattice->lines[1]};
    Bracket bracket = {0};
    for (long way = -1; way <= 1; way += 2) {
        const size_t first = bracket.count;
        for (long step = way; labs(step) <= FARTHEST && bracket.count < first + 2; step += way) {
            const size_t line = at[axis] + (size_t)step;
            if (line >= lattice->lines[axis])
                break;
            bracket.cells[bracket.count] = cell_of(lattice, axis, line, at[1 - axis]);
            bracket.places[bracket.count] = (double)step;
            bracket.count += known[bracket.cells[bracket.count]];
        }
        bracket.reach += bracket.count > first ? fabs(bracket.places[first]) : FARTHEST;
    }
    bracket.reach = bracket.count < 2 ? INFINITY : bracket.reach / (double)lattice->lines[axis];
    return bracket;
}

static bool fill_cells(Lattice *lattice, const bool *known) {
    for (size_t cell = 0; cell < lattice->lines[0] * lattice->lines[1]; cell++) {
        if (known[cell])
            continue;
        const Bracket ways[2] = {bracket_of(lattice, known, 0, cell),
                                 bracket_of(lattice, known, 1, cell)};
        const Bracket *best = ways + (ways[1].reach < ways[0].reach);
        if (isinf(best->reach))
            return false;
        double factors[4];
        lagrange_factors(best->places, best->count, 0, factors);
        for (size_t k = 0; k < best->count; k++)
            lattice->nodes[cell] =
                vec3_add_scaled(lattice->nodes[cell], factors[k], lattice->nodes[best->cells[k]]);
    }
    return true;
}

static double mean_gap(const Lattice *lattice, int axis, size_t a, size_t b) {
    double sum = 0;
    for (size_t k = 0; k < lattice->lines[1 - axis]; k++)
        sum += vec3_distance(lattice_node(lattice, axis, a, k), lattice_node(lattice, axis, b, k));
    return sum / (double)lattice->lines[1 - axis];
}

/* A line that repeats the first at a seam is averaged into it. */
static bool merge_seam(Lattice *lattice, int axis) {
    const size_t last = lattice->lines[axis] - 1;
    const double beside =
        min_double(mean_gap(lattice, axis, 0, 1), mean_gap(lattice, axis, last - 1, last));
    if (!lattice->round[axis] || mean_gap(lattice, axis, 0, last) > SAME_SEAM * beside)
        return false;
    for (size_t k = 0; k < lattice->lines[1 - axis]; k++) {
        Vec3 *first = lattice->nodes + cell_of(lattice, axis, 0, k);
        *first = vec3_scale(vec3_add(*first, lattice_node(lattice, axis, last, k)), 0.5);
    }
    return true;
}

static void drop_repeats(Lattice *lattice, int axis, bool *dropped) {
    const size_t lines = lattice->lines[axis], cells = lattice->lines[0] * lattice->lines[1];
    size_t kept = 0;
    for (size_t line = 0; line < lines; line++)
        dropped[line] =
            line > 0 && mean_gap(lattice, axis, line - 1, line) <= SAME_LINE * lattice->size;
    dropped[lines - 1] |= merge_seam(lattice, axis);
    for (size_t cell = 0; cell < cells; cell++)
        if (!dropped[axis ? cell % lattice->lines[1] : cell / lattice->lines[1]])
            lattice->nodes[kept++] = lattice->nodes[cell];
    lattice->lines[axis] = kept / lattice->lines[1 - axis];
    lattice->round[axis] &= lattice->lines[axis] >= 4;
}

bool lattice_create(Lattice *lattice, const Scan *scan, const bool round[2], const bool *outliers,
                    Scratch *scratch) {
    const size_t cells = scan->grid[0] * scan->grid[1];
    if (cells > LATTICE_MAX_NODES)
        return false;
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    *lattice = (Lattice){.lines = {scan->grid[0], scan->grid[1]},
                         .round = {round[0], round[1]},
                         .nodes = SCRATCH(scratch, Vec3, cells),
                         .centre = vec3_scale(vec3_add(low, high), 0.5),
                         .size = vec3_distance(low, high)};
    bool *known = SCRATCH(scratch, bool, cells);
    if (!lattice->nodes || !known)
        return false;
    size_t missing = cells;
    for (size_t i = 0; i < scan->count; i++)
        if (scan_weight(scan, i) > 0 && !(outliers && outliers[i])) {
            const size_t cell = scan->cells ? scan->cells[i] : i;
            lattice->nodes[cell] = vec3_sub(scan_point(scan, i), lattice->centre);
            known[cell] = true;
            missing--;
        }
    if ((double)missing > MOST_MISSING * (double)cells || !fill_cells(lattice, known))
        return false;
    for (int axis = 0; axis < 2; axis++) {
        drop_repeats(lattice, axis, known);
        if (lattice->lines[axis] < 2)
            return false;
    }
    return true;
}
