#include "fit/fixed/surface_system.h"

#include "fit/fixed/basis_lanes.h"
#include "fit/fixed/bezier_pass.h"

#include <cblas.h>

/* Rows of the design matrix held at once; not a power of two, which would alias in the cache. */
enum { BLOCK_ROWS = 15 * LANES };

/* Some of the points of one cell. */
typedef struct {
    SurfaceSystem *system;
    NormalPass pass;
    SpanBasis basis[2];
    size_t order[2];
    size_t points[SPLINE_MAX_ORDER * SPLINE_MAX_ORDER]; /* the cell's control points */
    size_t begin, end;                                  /* in the system's `order` */
} Block;

static size_t span_count(const KnotVector *knots) {
    return knots->count - (size_t)knots->degree;
}

LANES_INLINE Lanes gather(const double *values, const uint32_t *indices) {
    return (Lanes){values[indices[0]], values[indices[1]], values[indices[2]], values[indices[3]]};
}

/* LANES rows of [N | y - Nc], each times the root of its weight. */
LANES_INLINE void fill_rows(const Block *block, size_t at, Lanes *sse) {
    const SurfaceSystem *system = block->system;
    const uint32_t *indices = system->order + at;
    const LaneMask live = first_lanes(block->end - at);
    const Lanes root = lanes_select(live, gather(system->roots, indices), lanes_all(0));
    Lanes values[2][SPLINE_MAX_ORDER], residual[3];
    for (int axis = 0; axis < 2; axis++) {
        const Lanes t = lanes_select(live, gather(system->parameters[axis], indices),
                                     lanes_all(block->basis[axis].knots[0]));
        span_basis_values(&block->basis[axis], (int)block->order[axis] - 1, t, values[axis]);
    }
    for (int axis = 0; axis < 3; axis++)
        residual[axis] = root * gather(system->samples->values[axis], indices);
    double *column = system->design + (at - block->begin);
    const size_t *point = block->points;
    for (size_t i = 0; i < block->order[0]; i++)
        for (size_t j = 0; j < block->order[1]; j++, point++, column += BLOCK_ROWS) {
            const Lanes value = root * values[0][i] * values[1][j];
            if (block->pass != PASS_ERROR)
                lanes_store(column, value);
            for (size_t axis = 0; axis < 3 && block->pass != PASS_GRAM; axis++)
                residual[axis] -= value * system->normal.control[3 * *point + axis];
        }
    for (int axis = 0; axis < 3; axis++, column += BLOCK_ROWS) {
        lanes_store(column, residual[axis]);
        sse[axis] += residual[axis] * residual[axis];
    }
}

LANES_INLINE void fill_block_body(Block *block) {
    Lanes sse[3] = {lanes_all(0), lanes_all(0), lanes_all(0)};
    for (size_t at = block->begin; at < block->end; at += LANES)
        fill_rows(block, at, sse);
    for (int axis = 0; axis < 3; axis++)
        block->system->normal.sse[axis] += lanes_sum(sse[axis]);
}

LANES_KERNEL(fill_block, Block)

/* `products` gathers the lower triangle of design' * design: N'WN above the gradient's rows. */
static void multiply_block(const Block *block, bool first) {
    const SurfaceSystem *system = block->system;
    const int size = (int)(block->order[0] * block->order[1]);
    const int rows = (int)(block->end - block->begin);
    if (block->pass == PASS_GRAM)
        cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, size + 3, rows, 1, system->design,
                    BLOCK_ROWS, first ? 0 : 1, system->products, size + 3);
    if (block->pass == PASS_GRADIENT)
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, 3, size, rows, 1,
                    system->design + (size_t)size * BLOCK_ROWS, BLOCK_ROWS, system->design,
                    BLOCK_ROWS, first ? 0 : 1, system->products + size, size + 3);
}

static void store_products(const Block *block) {
    Normal *normal = &block->system->normal;
    const size_t size = block->order[0] * block->order[1];
    for (size_t j = 0; j < size; j++) {
        const double *column = block->system->products + j * (size + 3);
        for (size_t i = j; i < size && block->pass == PASS_GRAM; i++)
            normal_add(normal, block->points[i], block->points[j], column[i]);
        for (size_t axis = 0; axis < 3; axis++)
            *normal_gradient(normal, block->points[j], (int)axis) += column[size + axis];
    }
}

static void enter_cell(Block *block, size_t cell) {
    const KnotVector *knots = block->system->knots;
    const size_t first[] = {cell / span_count(&knots[1]), cell % span_count(&knots[1])};
    for (int axis = 0; axis < 2; axis++) {
        block->order[axis] = (size_t)knots[axis].degree + 1;
        span_basis_prepare(&block->basis[axis], knots[axis].values, knots[axis].degree,
                           first[axis] + (size_t)knots[axis].degree);
    }
    for (size_t i = 0; i < block->order[0]; i++)
        for (size_t j = 0; j < block->order[1]; j++)
            block->points[i * block->order[1] + j] = (first[0] + i) * knots[1].count + first[1] + j;
}

static void assemble(Normal *normal, NormalPass pass) {
    SurfaceSystem *system = normal->owner;
    if (span_count(&system->knots[0]) * span_count(&system->knots[1]) == 1) {
        bezier_pass(system, pass);
        return;
    }
    Block block = {.system = system, .pass = pass};
    for (size_t cell = 0; block.end < system->samples->count; cell++) {
        const size_t begin = block.end, end = system->cell_ends[cell];
        if (end == begin)
            continue;
        enter_cell(&block, cell);
        while (block.end < end) {
            block.begin = block.end;
            block.end = min_size(end, block.begin + BLOCK_ROWS);
            if (surface_system_cancelled(system, block.begin, block.end))
                return;
            fill_block(system->level, &block);
            multiply_block(&block, block.begin == begin);
        }
        if (pass != PASS_ERROR)
            store_products(&block);
    }
}

bool surface_system_create(SurfaceSystem *system, const Samples *samples, SplineSize size,
                           const Observer *observer, Scratch *scratch) {
    const size_t *net = size.count;
    const size_t p = (size_t)size.degree[0], q = (size_t)size.degree[1];
    const size_t columns = (p + 1) * (q + 1) + 3;
    *system = (SurfaceSystem){
        .samples = samples,
        .observer = observer,
        .normal = {.net = {net[0], net[1]}, .dim = 3, .assemble = assemble, .owner = system},
        .cells = SCRATCH(scratch, uint32_t, samples->count),
        .order = SCRATCH(scratch, uint32_t, samples->count + LANES),
        .cell_ends = SCRATCH(scratch, size_t, net[0] * net[1] + 1),
        .roots = samples_array(samples->count, scratch),
        .design = SCRATCH(scratch, double, (BLOCK_ROWS * columns)),
        .products = SCRATCH(scratch, double, (columns * columns)),
        .level = lanes_level(),
    };
    for (int axis = 0; axis < 2; axis++) {
        system->parameters[axis] = samples_array(samples->count, scratch);
        system->knots[axis] = (KnotVector){SCRATCH(scratch, double, net[axis] + SPLINE_MAX_ORDER),
                                           net[axis], size.degree[axis], 0, 1};
    }
    /* The unknowns run along the side that gives the narrower band. */
    const size_t along_v = p * net[1] + q, along_u = q * net[0] + p;
    if (!normal_allocate(&system->normal, net[0] * net[1], min_size(along_v, along_u), scratch))
        return false;
    for (size_t i = 0; i < net[0]; i++)
        for (size_t j = 0; j < net[1]; j++)
            system->normal.slots[i * net[1] + j] =
                along_v <= along_u ? i * net[1] + j : j * net[0] + i;
    for (size_t i = 0; i < samples->count; i++)
        system->roots[i] = sqrt(samples->weights[i]);
    return true;
}

static size_t span_of(const SurfaceSystem *system, int axis, size_t point) {
    const KnotVector *knots = &system->knots[axis];
    return basis_span(knots->values, knots->count, knots->degree, system->parameters[axis][point]) -
           (size_t)knots->degree;
}

void surface_system_prepare(SurfaceSystem *system) {
    const size_t columns = span_count(&system->knots[1]);
    const size_t cell_count = span_count(&system->knots[0]) * columns;
    if (cell_count == 1)
        return;
    size_t *next = system->cell_ends;
    memset(next, 0, (cell_count + 1) * sizeof *next);
    for (size_t i = 0; i < system->samples->count; i++) {
        system->cells[i] = (uint32_t)(span_of(system, 0, i) * columns + span_of(system, 1, i));
        next[system->cells[i] + 1]++;
    }
    for (size_t cell = 0; cell < cell_count; cell++)
        next[cell + 1] += next[cell];
    for (size_t i = 0; i < system->samples->count; i++)
        system->order[next[system->cells[i]]++] = (uint32_t)i;
}

bool surface_system_model(const SurfaceSystem *system, Model *model) {
    const KnotVector *knots = system->knots;
    const size_t *net = system->normal.net;
    Surface surface;
    if (!surface_create(&surface, (int[]){knots[0].degree, knots[1].degree}, net))
        return false;
    for (int axis = 0; axis < 2; axis++)
        memcpy(surface.knots[axis], knots[axis].values,
               (net[axis] + (size_t)knots[axis].degree + 1) * sizeof(double));
    memcpy(surface.control, system->normal.control, 3 * net[0] * net[1] * sizeof(double));
    samples_restore(system->samples, surface.control, net[0] * net[1]);
    *model = (Model){.type = MODEL_SURFACE, .dim = 3, .surface = surface};
    return true;
}
