/* Fills the normal equations. An observation adds (its 3 x 3 metric) x (the product of two basis
 * functions) to each block. Those products are polynomials, so it is enough to sum the metric times
 * each power s^a t^b over a patch, and to turn the sums into blocks once. */
#include "fit/surface/solver/linearise.h"

enum { MOST_TERMS = 2 * SPLINE_MAX_DEGREE + 1, GROUP = 8 * LANES };
enum { XX, YY, ZZ, WEIGHT };
enum { XY, XZ, YZ };

/* A symmetric 3 x 3 block, and the weight of the observations behind it. */
typedef struct {
    Lanes on, off; /* the diagonal */
} Metric;

/* Some observations of one patch, linearised. */
typedef struct {
    _Alignas(sizeof(Lanes)) Lanes on[GROUP];
    Lanes off[GROUP], pulls[GROUP];
    double s[GROUP], powers[MOST_TERMS][GROUP]; /* of t */
    size_t count;
} Group;

typedef struct {
    Equations *equations;
    const Linearisation *at;
    bool with_matrix;
    size_t span[2];
    uint32_t slots[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER];
    Group group;
    Lanes on[MOST_TERMS * MOST_TERMS], off[MOST_TERMS * MOST_TERMS]; /* moments of the metrics */
    Lanes pulls[SPLINE_MAX_ORDER * SPLINE_MAX_ORDER];
} Assembly;

LANES_INLINE Metric isotropic(double factor) {
    return (Metric){.on = {factor, factor, factor, 0}};
}

LANES_INLINE Metric scaled(Metric metric, double factor) {
    return (Metric){metric.on * factor, metric.off * factor};
}

LANES_INLINE void add_outer(Metric *metric, Vec3 a, double factor) {
    metric->on += (Lanes){a.x, a.y, a.z, 0} * (Lanes){a.x, a.y, a.z, 0} * factor;
    metric->off += (Lanes){a.x, a.x, a.y, 0} * (Lanes){a.y, a.z, a.z, 0} * factor;
}

/* Writes (x, y, z, w) for each observation. */
LANES_INLINE void transpose(Vectors v, Lanes w, Lanes *out) {
#pragma GCC unroll 4
    for (int lane = 0; lane < LANES; lane++)
        out[lane] = (Lanes){v.x[lane], v.y[lane], v.z[lane], w[lane]};
}

LANES_INLINE void fill_group(Assembly *assembly, int q, const uint32_t *indices) {
    const double *u = assembly->at->patches->breaks[0] + assembly->span[0];
    const double *v = assembly->at->patches->breaks[1] + assembly->span[1];
    const double du = 2 / (u[1] - u[0]), dv = 2 / (v[1] - v[0]);
    Group *group = &assembly->group;
    for (size_t n = 0; n < group->count; n += LANES) {
        const Observations own = gather(assembly->at, indices + n, group->count - n);
        const Terms terms = linearise(&own, assembly->equations->motion == MOTION_PINNED,
                                      assembly->at->balance.holding);
        transpose(terms.on, own.weight, group->on + n);
        transpose(terms.off, (Lanes){0}, group->off + n);
        transpose(terms.pull, (Lanes){0}, group->pulls + n);
        lanes_store(group->s + n, (own.uv[0] - u[0]) * du - 1);
        const Lanes t = (own.uv[1] - v[0]) * dv - 1;
        Lanes power = t;
        for (int b = 1; b <= 2 * q; b++, power *= t)
            lanes_store(group->powers[b] + n, power);
    }
}

/* Adds value * s^a t^b for each observation, one a at a time: a row of sums then stays in
 * registers. */
LANES_INLINE void add_powers(const Group *group, Lanes *values, int rows, int columns,
                             Lanes *sums) {
    for (int a = 0; a < rows; a++, sums += columns) {
        Lanes row[MOST_TERMS];
#pragma GCC unroll 7
        for (int b = 0; b < columns; b++)
            row[b] = sums[b];
        for (size_t n = 0; n < group->count; n++) {
            const Lanes value = values[n];
            row[0] += value;
#pragma GCC unroll 7
            for (int b = 1; b < columns; b++)
                row[b] += value * group->powers[b][n];
            values[n] = value * group->s[n];
        }
#pragma GCC unroll 7
        for (int b = 0; b < columns; b++)
            sums[b] = row[b];
    }
}

LANES_INLINE void sum_observations(Assembly *assembly, int p, int q, size_t patch) {
    const Equations *equations = assembly->equations;
    Group *group = &assembly->group;
    const size_t moments = assembly->with_matrix ? (size_t)((2 * p + 1) * (2 * q + 1)) : 0;
    memset(assembly->on, 0, moments * sizeof(Lanes));
    memset(assembly->off, 0, moments * sizeof(Lanes));
    memset(assembly->pulls, 0, (size_t)((p + 1) * (q + 1)) * sizeof(Lanes));
    for (size_t n = equations->starts[patch]; n < equations->starts[patch + 1]; n += GROUP) {
        group->count = min_size(GROUP, equations->starts[patch + 1] - n);
        fill_group(assembly, q, equations->sorted + n);
        add_powers(group, group->pulls, p + 1, q + 1, assembly->pulls);
        if (assembly->with_matrix)
            add_powers(group, group->on, 2 * p + 1, 2 * q + 1, assembly->on);
        if (assembly->with_matrix && equations->motion != MOTION_PINNED)
            add_powers(group, group->off, 2 * p + 1, 2 * q + 1, assembly->off);
    }
}

LANES_INLINE Lanes combine(const Lanes *terms, int stride, const double *factors, int step,
                           int count) {
    Lanes sum = terms[0] * factors[0];
    for (int k = 1; k < count; k++)
        sum += terms[k * stride] * factors[k * step];
    return sum;
}

LANES_INLINE void add_force(Equations *equations, size_t slot, Vec3 force) {
    if (equations->motion == MOTION_NORMAL) {
        equations->side[slot] += vec3_dot(force, equations->directions[slot]);
        return;
    }
    const size_t step = equations->motion == MOTION_FREE ? 1 : equations->slot_count;
    double *side = equations->side + slot * equations->dims;
    side[0] += force.x;
    side[step] += force.y;
    side[2 * step] += force.z;
}

/* Adds a symmetric block at (a, b), and so at (b, a). */
LANES_INLINE void add_block(Equations *equations, size_t a, size_t b, Metric m) {
    const size_t row = max_size(a, b), column = min_size(a, b);
    if (equations->motion == MOTION_PINNED) {
        *band_at(&equations->matrix, row, column) += m.on[XX];
    } else if (equations->motion == MOTION_NORMAL) {
        const Vec3 x = equations->directions[a], y = equations->directions[b];
        *band_at(&equations->matrix, row, column) +=
            x.x * (m.on[XX] * y.x + m.off[XY] * y.y + m.off[XZ] * y.z) +
            x.y * (m.off[XY] * y.x + m.on[YY] * y.y + m.off[YZ] * y.z) +
            x.z * (m.off[XZ] * y.x + m.off[YZ] * y.y + m.on[ZZ] * y.z);
    } else {
        double *first = band_at(&equations->matrix, 3 * row, 3 * column);
        double *second = first + equations->matrix.width, *third = second + equations->matrix.width;
        first[0] += m.on[XX], first[1] += m.off[XY], first[2] += m.off[XZ];
        second[1] += m.on[YY], second[2] += m.off[YZ], third[2] += m.on[ZZ];
        if (row != column)
            second[0] += m.off[XY], third[0] += m.off[XZ], third[1] += m.off[YZ];
    }
}

/* Two different control points that share a slot meet on the diagonal twice. */
LANES_INLINE void add_pair(Equations *equations, size_t a, size_t b, Metric block) {
    add_block(equations, a, b, a == b ? scaled(block, 2) : block);
}

LANES_INLINE void spread_pulls(Assembly *assembly, int p, int q) {
    const Patches *patches = assembly->at->patches;
    const double *along_u = patches->basis[0] + assembly->span[0] * (size_t)((p + 1) * (p + 1));
    const double *along_v = patches->basis[1] + assembly->span[1] * (size_t)((q + 1) * (q + 1));
    for (int i = 0; i <= p; i++) {
        Lanes row[SPLINE_MAX_ORDER];
        for (int b = 0; b <= q; b++)
            row[b] = combine(assembly->pulls + b, q + 1, along_u + i, p + 1, p + 1);
        for (int j = 0; j <= q; j++) {
            const Lanes force = combine(row, 1, along_v + j, q + 1, q + 1);
            add_force(assembly->equations, assembly->slots[i][j],
                      (Vec3){force[0], force[1], force[2]});
        }
    }
}

/* The blocks between rows i >= k of a patch, from the moments in t of their product. */
LANES_INLINE void spread_rows(Assembly *assembly, int q, int i, int k, const Lanes *on,
                              const Lanes *off) {
    Equations *equations = assembly->equations;
    const int terms = 2 * q + 1;
    const double *product =
        equations->products[1] + assembly->span[1] * (size_t)((q + 1) * (q + 2) / 2 * terms);
    const uint32_t *first = assembly->slots[i], *second = assembly->slots[k];
    for (int j = 0; j <= q; j++)
        for (int l = 0; l <= j; l++, product += terms) {
            const Metric block = {combine(on, 1, product, 1, terms),
                                  combine(off, 1, product, 1, terms)};
            if (i == k && j == l) {
                add_block(equations, first[j], first[j], block);
                equations->support[first[j]] += block.on[WEIGHT];
                continue;
            }
            add_pair(equations, first[j], second[l], block);
            if (i != k && j != l)
                add_pair(equations, first[l], second[j], block);
        }
}

LANES_INLINE void add_patch(Assembly *assembly, int p, int q, size_t patch) {
    const Equations *equations = assembly->equations;
    const Patches *patches = assembly->at->patches;
    const uint32_t *corner = equations->slots + patches->first[1][assembly->span[1]] +
                             patches->first[0][assembly->span[0]] * equations->columns;
    for (int i = 0; i <= p; i++)
        for (int j = 0; j <= q; j++)
            assembly->slots[i][j] = corner[(size_t)i * equations->columns + (size_t)j];
    sum_observations(assembly, p, q, patch);
    spread_pulls(assembly, p, q);
    const double *product =
        equations->products[0] + assembly->span[0] * (size_t)((p + 1) * (p + 2) / 2 * (2 * p + 1));
    for (int i = 0; assembly->with_matrix && i <= p; i++)
        for (int k = 0; k <= i; k++, product += 2 * p + 1) {
            Lanes on[MOST_TERMS], off[MOST_TERMS];
            for (int b = 0; b <= 2 * q; b++) {
                on[b] = combine(assembly->on + b, 2 * q + 1, product, 1, 2 * p + 1);
                off[b] = combine(assembly->off + b, 2 * q + 1, product, 1, 2 * p + 1);
            }
            spread_rows(assembly, q, i, k, on, off);
        }
}

LANES_INLINE void add_stencil(Assembly *assembly, const Stencil *stencil) {
    Equations *equations = assembly->equations;
    const double weight = assembly->at->balance.fairing * stencil->stiffness;
    const uint32_t *slots = stencil->slots;
    const double *factors = stencil->factors;
    const Vec3 bend = stencil_apply(stencil, assembly->at->values);
    for (int k = 0; k < 4 && factors[k] != 0; k++) {
        add_force(equations, slots[k], vec3_scale(bend, -weight * factors[k]));
        if (!assembly->with_matrix)
            continue;
        add_block(equations, slots[k], slots[k], isotropic(weight * (factors[k] * factors[k])));
        for (int l = 0; l < k; l++)
            add_pair(equations, slots[k], slots[l], isotropic(weight * (factors[k] * factors[l])));
    }
}

LANES_INLINE void add_net_edge(Assembly *assembly, const NetEdge *net_edge) {
    Equations *equations = assembly->equations;
    const Vec3 edge = net_edge_vector(net_edge, assembly->at->values);
    const double bracing = assembly->at->balance.bracing,
                 shortfall = net_edge_shortfall(net_edge, edge);
    const double weight = net_edge->taut ? bracing * net_edge->price : 0;
    const double spring = bracing * net_edge->tension / (2 * net_edge->length);
    const Vec3 force = vec3_add_scaled(vec3_scale(edge, -spring), weight * max_double(shortfall, 0),
                                       net_edge->across);
    add_force(equations, net_edge->ends[0], vec3_scale(force, -1));
    add_force(equations, net_edge->ends[1], force);
    if (!assembly->with_matrix)
        return;
    Metric block = isotropic(spring);
    add_outer(&block, net_edge->across, weight);
    add_block(equations, net_edge->ends[0], net_edge->ends[0], block);
    add_block(equations, net_edge->ends[1], net_edge->ends[1], block);
    add_pair(equations, net_edge->ends[0], net_edge->ends[1], scaled(block, -1));
}

LANES_INLINE void add_terms_body(Assembly *assembly) {
    const Patches *patches = assembly->at->patches;
    const uint32_t *starts = assembly->equations->starts;
    for (size_t patch = 0; patch < patches_count(patches); patch++) {
        if (starts[patch] == starts[patch + 1])
            continue;
        assembly->span[0] = patch / patches->spans[1];
        assembly->span[1] = patch % patches->spans[1];
        if (patches->degree[0] == 3 && patches->degree[1] == 3)
            add_patch(assembly, 3, 3, patch);
        else
            add_patch(assembly, patches->degree[0], patches->degree[1], patch);
    }
    const Fairing *fairing = &assembly->equations->fairing;
    for (size_t n = 0; n < fairing->stencil_count; n++)
        add_stencil(assembly, fairing->stencils + n);
    for (size_t n = 0; assembly->at->balance.bracing > 0 && n < fairing->net_edge_count; n++)
        add_net_edge(assembly, fairing->edges + n);
}
LANES_KERNEL(add_terms, Assembly)

static void sort_by_patch(Equations *equations, const Linearisation *at) {
    const size_t count = patches_count(at->patches);
    const Observation *observations = at->sample->observations;
    uint32_t *starts = equations->starts;
    memset(starts, 0, (count + 2) * sizeof *starts);
    for (size_t i = 0; i < at->sample->count; i++)
        starts[at->feet[i].patch + 2] += !observations[i].aside;
    for (size_t patch = 2; patch <= count; patch++)
        starts[patch] += starts[patch - 1];
    for (uint32_t i = 0; i < at->sample->count; i++)
        if (!observations[i].aside)
            equations->sorted[starts[at->feet[i].patch + 1]++] = i;
}

void equations_assemble(Equations *equations, const Linearisation *at, bool with_matrix) {
    const Band *matrix = &equations->matrix;
    memset(equations->side, 0, 3 * equations->slot_count * sizeof(double));
    if (with_matrix) {
        memset(matrix->values, 0, matrix->size * (matrix->width + 1) * sizeof(double));
        memset(equations->support, 0, equations->slot_count * sizeof(double));
    }
    sort_by_patch(equations, at);
    Assembly assembly = {.equations = equations, .at = at, .with_matrix = with_matrix};
    add_terms(at->patches->level, &assembly);
}
