#include "fit/curve/solver/span_block.h"

enum { ORDER = SPLINE_MAX_ORDER, ENERGY_NODES = 7 };

typedef struct {
    Lanes knots[2 * SPLINE_MAX_DEGREE], width;
    Lanes basis[ORDER][ORDER]; /* [j][k]: the power s^k of function j */
    Lanes powers[3][ORDER];
} Shape;

/* Cox and de Boor's recurrence on polynomials. */
LANES_INLINE void expand_basis(Shape *shape, int degree) {
    shape->basis[0][0] = lanes_all(1);
    for (int p = 1; p <= degree; p++) {
        Lanes carried[ORDER];
        for (int k = 0; k <= p; k++)
            carried[k] = lanes_all(0);
        for (int j = 0; j < p; j++) {
            const Lanes left = shape->knots[degree + j - p], right = shape->knots[degree + j];
            const Lanes inverse = 1 / (right - left);
            Lanes lower = {0};
            for (int k = 0; k <= p; k++) {
                const Lanes share = k < p ? shape->basis[j][k] * inverse : lanes_all(0);
                shape->basis[j][k] = carried[k] + right * share - lower;
                carried[k] = lower - left * share;
                lower = share;
            }
        }
        for (int k = 0; k <= p; k++)
            shape->basis[p][k] = carried[k];
    }
}

/* Spare lanes repeat the last span. */
LANES_INLINE void load_shape(const SpanBlock *block, int degree, int dim, Shape *shape) {
    double widths[2 * SPLINE_MAX_DEGREE][LANES], points[ORDER][3][LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t index = block->spans[min_size(lane, block->count - 1)].index;
        for (int k = 1 - degree; k <= degree; k++) {
            const Node *node = chain_node(block->chain, index, k);
            widths[k + degree - 1][lane] = node ? node->width : 0;
            for (int a = 0; k >= 0 && a < dim; a++)
                points[k][a][lane] = node ? vec3_axis(node->point, a) : 0;
        }
    }
    shape->width = lanes_load(widths[degree - 1]);
    const Lanes scale = 2 / shape->width;
    shape->knots[degree - 1] = lanes_all(-1);
    shape->knots[degree] = lanes_all(1);
    for (int k = 1; k < degree; k++) {
        shape->knots[degree - 1 - k] =
            shape->knots[degree - k] - lanes_load(widths[degree - 1 - k]) * scale;
        shape->knots[degree + k] =
            shape->knots[degree + k - 1] + lanes_load(widths[degree - 1 + k]) * scale;
    }
    expand_basis(shape, degree);
    for (int a = 0; a < dim; a++) {
        const Lanes origin = lanes_load(points[0][a]);
        for (int k = 0; k <= degree; k++) {
            Lanes sum = {0};
            for (int j = 1; j <= degree; j++)
                sum += shape->basis[j][k] * (lanes_load(points[j][a]) - origin);
            shape->powers[a][k] = k == 0 ? origin + sum : sum;
        }
    }
}

/* The span's derivatives at one node of the energy's rule, and those of each power there. */
typedef struct {
    double first_of[ORDER], second_of[ORDER];
    Lanes first[3], second[3], inverse_speed2, e;
} Bend;

LANES_INLINE void bend_at(const Shape *shape, int node, int degree, int dim, Bend *bend) {
    const double s = (2.0 * node - (ENERGY_NODES - 1)) / (ENERGY_NODES - 0.8);
    double power = 1, lower = 0;
    for (int k = 1; k <= degree; k++) {
        bend->first_of[k] = k * power;
        bend->second_of[k] = k * (k - 1) * lower;
        lower = power;
        power *= s;
    }
    Lanes speed2 = lanes_all(1e-40), second2 = {0};
    for (int a = 0; a < dim; a++) {
        bend->first[a] = shape->powers[a][1];
        bend->second[a] = lanes_all(0);
        for (int k = 2; k <= degree; k++) {
            bend->first[a] += bend->first_of[k] * shape->powers[a][k];
            bend->second[a] += bend->second_of[k] * shape->powers[a][k];
        }
        speed2 += bend->first[a] * bend->first[a];
        second2 += bend->second[a] * bend->second[a];
    }
    bend->inverse_speed2 = dim == 1 ? lanes_all(1) : 1 / speed2;
    bend->e = second2 * bend->inverse_speed2;
}

/* Set where two velocities are more than 150 degrees apart. */
LANES_INLINE LaneMask are_opposed(const Lanes *a, const Lanes *b, int dim) {
    Lanes ab = {0}, aa = {0}, bb = {0};
    for (int k = 0; k < dim; k++) {
        ab += a[k] * b[k];
        aa += a[k] * a[k];
        bb += b[k] * b[k];
    }
    return lanes_less(ab, lanes_all(0)) & lanes_less(0.75 * aa * bb, ab * ab);
}

LANES_INLINE void velocity_at_end(const Shape *shape, double end, int degree, int dim,
                                  Lanes *velocity) {
    for (int a = 0; a < dim; a++) {
        velocity[a] = lanes_all(0);
        for (int k = degree; k > 0; k--)
            velocity[a] = velocity[a] * end + (double)k * shape->powers[a][k];
    }
}

LANES_INLINE void shape_as(SpanBlock *block, int degree, int dim) {
    Shape shape;
    load_shape(block, degree, dim, &shape);
    for (int a = 0; a < dim; a++)
        for (int k = 0; k <= degree; k++)
            block->powers[a][k] = shape.powers[a][k];
    Lanes energy = {0}, before[3], last[3];
    LaneMask reverses = {0};
    velocity_at_end(&shape, -1, degree, dim, before);
    for (int node = 0; node < ENERGY_NODES; node++) {
        Bend bend;
        bend_at(&shape, node, degree, dim, &bend);
        energy += dim == 1 ? bend.e : bend.e * (1 + 0.25 * bend.e);
        reverses |= are_opposed(before, bend.first, dim);
        for (int a = 0; a < dim; a++)
            before[a] = bend.first[a];
    }
    velocity_at_end(&shape, 1, degree, dim, last);
    block->reverses = dim > 1 ? reverses | are_opposed(before, last, dim) : (LaneMask){0};
    block->energy = energy * (1.0 / ENERGY_NODES);
}

/* Adds the energy's exact descent direction to `pull`; `stiffness` gets a positive stand-in for its
 * Hessian, the same on every axis. */
LANES_INLINE void add_energy(const Shape *shape, double fairness, int degree, int dim,
                             Lanes pull[3][ORDER], Lanes stiffness[ORDER][ORDER]) {
    for (int k = 0; k <= degree; k++)
        for (int l = 0; l <= degree; l++)
            stiffness[k][l] = lanes_all(0);
    for (int node = 0; node < ENERGY_NODES; node++) {
        Bend bend;
        bend_at(shape, node, degree, dim, &bend);
        const Lanes e = dim == 1 ? lanes_all(0) : bend.e;
        const Lanes scale = fairness / ENERGY_NODES * bend.inverse_speed2;
        const Lanes slope = scale * (1 + 0.5 * e), curving = scale * (1 + e);
        for (int k = 1; k <= degree; k++) {
            for (int a = 0; a < dim; a++)
                pull[a][k] += slope * (bend.first_of[k] * e * bend.first[a] -
                                       bend.second_of[k] * bend.second[a]);
            for (int l = 1; l <= k; l++)
                stiffness[k][l] += curving * (bend.second_of[k] * bend.second_of[l] +
                                              bend.first_of[k] * bend.first_of[l] * e);
        }
    }
    for (int k = 1; k <= degree; k++)
        for (int l = 1; l < k; l++)
            stiffness[l][k] = stiffness[k][l];
}

/* The derivative of the polynomial by each knot, at fixed s. Control point j is the polar form at
 * the knots j to j + degree - 1, and stays put; so moving knot q changes the polynomial by minus
 * the sum over j of N(j) times the polar form of C' / degree at the other knots of j. */
LANES_INLINE void knot_columns(const Shape *shape, int degree, int dim, Lanes columns[][3][ORDER]) {
    for (int q = 0; q < 2 * degree; q++)
        for (int a = 0; a < dim; a++)
            for (int k = 0; k <= degree; k++)
                columns[q][a][k] = lanes_all(0);
    for (int j = 0; j <= degree; j++)
        for (int skipped = 0; skipped < degree; skipped++) {
            Lanes symmetric[ORDER]; /* elementary symmetric polynomials of the other knots */
            symmetric[0] = lanes_all(1);
            for (int r = 1; r < degree; r++) {
                const Lanes knot = shape->knots[j + r - (r <= skipped)];
                symmetric[r] = symmetric[r - 1] * knot;
                for (int k = r - 1; k > 0; k--)
                    symmetric[k] += symmetric[k - 1] * knot;
            }
            for (int a = 0; a < dim; a++) {
                Lanes polar = {0};
                double binomial = 1;
                for (int k = 1; k <= degree; k++) {
                    binomial = binomial * (degree - k + 1) / k;
                    polar += shape->powers[a][k] * symmetric[k - 1] * (1 / binomial);
                }
                for (int k = 0; k <= degree; k++)
                    columns[j + skipped][a][k] -= shape->basis[j][k] * polar;
            }
        }
}

/* From knots to logarithms of widths. A curve's parameter moves with the span's own two knots, and
 * a width moves every knot on its far side. */
LANES_INLINE void width_columns(const Shape *shape, int degree, int dim,
                                Lanes columns[][3][ORDER]) {
    for (int a = 0; a < dim; a++)
        for (int k = 0; k <= degree; k++) {
            Lanes sum = {0};
            for (int q = 0; q < degree - 1; q++) {
                sum -= columns[q][a][k];
                columns[q][a][k] = sum * (shape->knots[q + 1] - shape->knots[q]);
            }
            Lanes next = columns[2 * degree - 1][a][k];
            sum = lanes_all(0);
            for (int q = 2 * degree - 2; q >= degree; q--) {
                sum += next;
                next = columns[q][a][k];
                columns[q][a][k] = sum * (shape->knots[q + 1] - shape->knots[q]);
            }
            sum = lanes_all(0); /* scaling all widths alike changes nothing */
            for (int q = 0; q < 2 * degree - 1; q++)
                if (q != degree - 1)
                    sum -= columns[q][a][k];
            columns[degree - 1][a][k] = sum;
        }
}

LANES_INLINE Lanes inner(const Lanes *a, const Lanes *b, int degree) {
    Lanes sum = a[0] * b[0];
    for (int k = 1; k <= degree; k++)
        sum += a[k] * b[k];
    return sum;
}

typedef Lanes Hessian[AXIS_PAIRS][ORDER][ORDER];

LANES_INLINE void point_rows(SpanBlock *block, const Shape *shape, Hessian hessian, int degree,
                             int dim) {
    Lanes *entry = block->matrix;
    for (int i = 0; i <= degree; i++) {
        Lanes applied[AXIS_PAIRS][ORDER];
        for (int pair = 0; pair < dim * (dim + 1) / 2; pair++)
            for (int k = 0; k <= degree; k++)
                applied[pair][k] = inner(hessian[pair][k], shape->basis[i], degree);
        for (int a = 0; a < dim; a++) {
            block->side[i * dim + a] = inner(block->moments.pull[a], shape->basis[i], degree);
            for (int j = 0; j <= i; j++)
                for (int b = 0; b < dim; b++)
                    if (j < i || b <= a)
                        *entry++ = inner(applied[axis_pair(a, b)], shape->basis[j], degree);
        }
    }
}

LANES_INLINE void shape_rows(SpanBlock *block, const Shape *shape, Hessian hessian, int degree,
                             int dim) {
    Lanes columns[MAX_SHAPE_UNKNOWNS][3][ORDER];
    knot_columns(shape, degree, dim, columns);
    if (dim > 1)
        width_columns(shape, degree, dim, columns);
    for (int q = 0; dim == 1 && q < 2 * degree; q++)
        for (int k = 0; k <= degree; k++)
            columns[q][0][k] *= 2 / shape->width;
    const int first = (degree + 1) * dim;
    Lanes *entry = block->matrix + first * (first + 1) / 2;
    for (int q = 0; q < span_shape_count(degree, dim); q++) {
        Lanes applied[3][ORDER], side = {0};
        for (int a = 0; a < dim; a++) {
            side += inner(block->moments.pull[a], columns[q][a], degree);
            for (int k = 0; k <= degree; k++) {
                applied[a][k] = lanes_all(0);
                for (int b = 0; b < dim; b++)
                    applied[a][k] += inner(hessian[axis_pair(a, b)][k], columns[q][b], degree);
            }
        }
        block->side[first + q] = side;
        for (int j = 0; j <= degree; j++)
            for (int a = 0; a < dim; a++)
                *entry++ = inner(applied[a], shape->basis[j], degree);
        for (int r = 0; r <= q; r++) {
            Lanes sum = {0};
            for (int a = 0; a < dim; a++)
                sum += inner(applied[a], columns[r][a], degree);
            *entry++ = sum;
        }
    }
}

/* A function's samples keep their x, but its energy is taken in the span's own parameter, which
 * moves with the span's two knots by -(1 - s) / 2 and -(1 + s) / 2. */
LANES_INLINE void add_energy_drift(SpanBlock *block, const Shape *shape, const Lanes *energy_pull,
                                   int degree) {
    Lanes even = {0}, odd = {0};
    for (int k = 1; k <= degree; k++) {
        even += (double)k * shape->powers[0][k] * energy_pull[k - 1];
        odd += (double)k * shape->powers[0][k] * energy_pull[k];
    }
    block->side[2 * degree] += (even - odd) / shape->width;
    block->side[2 * degree + 1] += (even + odd) / shape->width;
}

LANES_INLINE void equations_as(SpanBlock *block, int degree, int dim) {
    Shape shape;
    load_shape(block, degree, dim, &shape);
    Lanes stiffness[ORDER][ORDER];
    Lanes energy_pull[3][ORDER];
    for (int a = 0; a < 3; a++)
        for (int k = 0; k <= degree; k++)
            energy_pull[a][k] = lanes_all(0);
    add_energy(&shape, block->loss->fairness, degree, dim, energy_pull, stiffness);
    for (int a = 0; a < dim; a++)
        for (int k = 0; k <= degree; k++)
            block->moments.pull[a][k] += energy_pull[a][k];
    Hessian hessian;
    for (int a = 0; a < dim; a++)
        for (int b = 0; b <= a; b++)
            for (int k = 0; k <= degree; k++)
                for (int l = 0; l <= degree; l++) {
                    const Lanes moment = block->moments.metric[axis_pair(a, b)][k + l];
                    hessian[axis_pair(a, b)][k][l] = a == b ? moment + stiffness[k][l] : moment;
                }
    point_rows(block, &shape, hessian, degree, dim);
    if (!block->loss->linear)
        shape_rows(block, &shape, hessian, degree, dim);
    if (!block->loss->linear && dim == 1)
        add_energy_drift(block, &shape, energy_pull[0], degree);
}

LANES_INLINE void find_shape_body(SpanBlock *block) {
    FOR_DEGREE_AND_DIM(block->chain, shape_as, block);
}
LANES_KERNEL(find_shape, SpanBlock)

LANES_INLINE void find_equations_body(SpanBlock *block) {
    FOR_DEGREE_AND_DIM(block->chain, equations_as, block);
}
LANES_KERNEL(find_equations, SpanBlock)

void span_block_shape(LanesLevel level, SpanBlock *block) {
    find_shape(level, block);
}

void span_block_equations(LanesLevel level, SpanBlock *block) {
    find_equations(level, block);
}
