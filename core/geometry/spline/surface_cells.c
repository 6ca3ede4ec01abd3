#include "geometry/spline/surface_cells.h"

enum { CELLS_A_SIDE = 24, VOXELS_A_SIDE = 48, QUERIES_A_CELL = 4 };

typedef Vec3 Polynomial[SPLINE_MAX_ORDER][SPLINE_MAX_ORDER];

/* Rewrites terms[0], terms[stride], ... for the variable x with s = middle + half * x. */
static void recentre(Vec3 *terms, size_t stride, size_t degree, double middle, double half) {
    double scale = 1;
    for (size_t i = 0; i <= degree; i++) {
        for (size_t j = degree; j-- > i;)
            terms[j * stride] = vec3_add_scaled(terms[j * stride], middle, terms[(j + 1) * stride]);
        terms[i * stride] = vec3_scale(terms[i * stride], scale);
        scale *= half;
    }
}

static void cell_polynomial(const Cells *cells, const size_t at[2], Polynomial terms) {
    const Patches *patches = cells->patches;
    const size_t p = (size_t)patches->degree[0], q = (size_t)patches->degree[1];
    const double *source = patches_polynomial(
        patches, at[0] / cells->per_span[0] * patches->spans[1] + at[1] / cells->per_span[1]);
    double half[2], middle[2];
    for (int axis = 0; axis < 2; axis++) {
        half[axis] = 1 / (double)cells->per_span[axis];
        middle[axis] = (double)(2 * (at[axis] % cells->per_span[axis]) + 1) * half[axis] - 1;
    }
    for (size_t i = 0; i <= p; i++) {
        memcpy(terms[i], source + 3 * i * (q + 1), (q + 1) * sizeof(Vec3));
        recentre(terms[i], 1, q, middle[1], half[1]);
    }
    for (size_t j = 0; j <= q; j++)
        recentre((Vec3 *)terms + j, SPLINE_MAX_ORDER, p, middle[0], half[0]);
}

/* False where the tangents span no plane; the sides are then the coordinate axes. */
static bool choose_sides(Cell *cell) {
    const Vec3 normal = vec3_cross(vec3_unit(cell->half[0]), vec3_unit(cell->half[1]));
    const bool regular = vec3_norm(normal) > 1e-6;
    cell->side[2] = regular ? vec3_unit(normal) : (Vec3){0, 0, 1};
    cell->side[0] = regular ? vec3_unit(vec3_cross(cell->half[1], cell->side[2])) : (Vec3){1, 0, 0};
    cell->side[1] = regular ? vec3_unit(vec3_cross(cell->side[2], cell->half[0])) : (Vec3){0, 1, 0};
    return regular;
}

/* No power of x exceeds 1 within the cell, so sums of absolute coefficients bound it. */
static Box describe_cell(Cells *cells, const size_t at[2]) {
    Polynomial terms = {0};
    cell_polynomial(cells, at, terms);
    const size_t index = at[0] * cells->count[1] + at[1];
    Cell *cell = cells->cells + index;
    *cell = (Cell){.centre = terms[0][0], .half = {terms[1][0], terms[0][1]}};
    const bool regular = choose_sides(cell);
    Vec3 extent = {0}, rest = {0};
    double bends[3] = {0};
    for (int i = 0; i <= cells->patches->degree[0]; i++)
        for (int j = i == 0; j <= cells->patches->degree[1]; j++) {
            const Vec3 term = terms[i][j], size = {fabs(term.x), fabs(term.y), fabs(term.z)};
            extent = vec3_add(extent, size);
            rest = vec3_add_scaled(rest, i + j > 1, size);
            for (int k = 0; k < 3; k++)
                cell->reach[k] += fabs(vec3_dot(term, cell->side[k]));
            const double height = fabs(vec3_dot(term, cell->side[2]));
            bends[0] += i * (i - 1) * height;
            bends[1] += i * j * height;
            bends[2] += j * (j - 1) * height;
        }
    cell->remainder = vec3_norm(rest);
    CellChart *chart = cells->charts + index;
    chart->centre = cell->centre;
    double width[2];
    for (int axis = 0; axis < 2; axis++) {
        const double *ends = cells->breaks[axis] + at[axis], half = (ends[1] - ends[0]) / 2;
        width[axis] = vec3_dot(cell->half[axis], cell->side[axis]);
        chart->uv[axis] = ends[0] + half;
        chart->gradient[axis] = vec3_scale(cell->side[axis], regular ? half / width[axis] : 0);
    }
    const bool even = regular && cell->reach[0] < 1.6 * width[0] && cell->reach[1] < 1.6 * width[1];
    cell->curvature = even ? bends[0] / (width[0] * width[0]) + bends[2] / (width[1] * width[1]) +
                                 2 * bends[1] / (width[0] * width[1])
                           : INFINITY;
    return (Box){vec3_sub(cell->centre, extent), vec3_add(cell->centre, extent)};
}

/* A node of the tree: the cells from `low` up to, but without, `high`. */
typedef struct {
    size_t node, low[2], high[2];
} Block;

static Block root_block(const Cells *cells) {
    return (Block){1, {0, 0}, {cells->count[0], cells->count[1]}};
}

/* False for a single cell. */
static inline bool split_block(const Block *block, Block halves[2]) {
    const int axis = block->high[1] - block->low[1] > block->high[0] - block->low[0];
    halves[0] = halves[1] = *block;
    halves[0].node = 2 * block->node;
    halves[1].node = 2 * block->node + 1;
    halves[0].high[axis] = halves[1].low[axis] = (block->low[axis] + block->high[axis]) / 2;
    return block->high[axis] - block->low[axis] > 1;
}

static Box build_tree(Cells *cells, const Block *block) {
    Block halves[2];
    if (!split_block(block, halves))
        return cells->boxes[block->node] = describe_cell(cells, block->low);
    const Box first = build_tree(cells, halves);
    return cells->boxes[block->node] = box_join(first, build_tree(cells, halves + 1));
}

typedef struct {
    const Cells *cells;
    Box around;
    const double *limit;
    CellVisitor visit;
    void *context;
    bool tight; /* `around` is a point, to be tested against each cell's own sides too */
} Walk;

static double cell_gap_squared(const Cell *cell, Vec3 point) {
    const Vec3 offset = vec3_sub(point, cell->centre);
    double gap[3];
    for (int k = 0; k < 3; k++)
        gap[k] = max_double(fabs(vec3_dot(offset, cell->side[k])) - cell->reach[k], 0);
    const double across = max_double(gap[0], gap[1]);
    return across * across + gap[2] * gap[2];
}

static void walk_block(const Walk *walk, const Block *block) {
    Block halves[2];
    if (!split_block(block, halves)) {
        const size_t index = block->low[0] * walk->cells->count[1] + block->low[1];
        if (!walk->tight ||
            cell_gap_squared(walk->cells->cells + index, walk->around.low) < *walk->limit)
            walk->visit(walk->context, index);
        return;
    }
    const Box *boxes = walk->cells->boxes + halves[0].node;
    const double gaps[2] = {box_gap_squared(boxes, &walk->around),
                            box_gap_squared(boxes + 1, &walk->around)};
    const int nearer = gaps[1] < gaps[0];
    for (int turn = 0; turn < 2; turn++)
        if (gaps[nearer ^ turn] < *walk->limit)
            walk_block(walk, halves + (nearer ^ turn));
}

void cells_near(const Cells *cells, Vec3 point, const double *limit, CellVisitor visit,
                void *context) {
    const Block root = root_block(cells);
    walk_block(&(Walk){cells, {point, point}, limit, visit, context, true}, &root);
}

typedef struct {
    const Cells *cells;
    size_t index;
    double limit; /* the squared diameter of the trusted ball */
} Clearance;

/* Whether two rows or columns of cells are the same, or meet without a crease. */
static bool joined_smoothly(const Cells *cells, int axis, size_t a, size_t b) {
    const size_t low = min_size(a, b), high = max_size(a, b), per_span = cells->per_span[axis];
    const size_t *first = cells->patches->first[axis];
    return high - low <= 1 &&
           first[high / per_span] - first[low / per_span] < (size_t)cells->patches->degree[axis];
}

/* A ball that touches the cell must miss every distant cell, and be rounder than the near ones. */
static void limit_clearance(void *context, size_t index) {
    Clearance *clearance = context;
    const Cells *cells = clearance->cells;
    const Cell *own = cells->cells + clearance->index, *other = cells->cells + index;
    const size_t columns = cells->count[1];
    double room = 0;
    if (joined_smoothly(cells, 0, index / columns, clearance->index / columns) &&
        joined_smoothly(cells, 1, index % columns, clearance->index % columns)) {
        if (vec3_dot(own->side[2], other->side[2]) > 0.7)
            room = 1 / (other->curvature + 1e-140);
    } else {
        for (int k = 0; k < 3; k++) {
            const Vec3 side = own->side[k];
            room = max_double(room, fabs(vec3_dot(side, vec3_sub(other->centre, own->centre))) -
                                        fabs(vec3_dot(side, other->half[0])) -
                                        fabs(vec3_dot(side, other->half[1])) - other->remainder -
                                        own->reach[k]);
        }
    }
    clearance->limit = min_double(clearance->limit, room * room);
}

static size_t voxel_along(const Cells *cells, int axis, double offset) {
    const double last = (double)(int64_t)cells->voxel_count[axis] - 1;
    return (size_t)(int64_t)min_double(max_double(offset * cells->voxel_scale, 0), last);
}

static void voxel_of(const Cells *cells, Vec3 point, size_t at[3]) {
    const Vec3 offset = vec3_sub(point, cells->boxes[1].low);
    at[0] = voxel_along(cells, 0, offset.x);
    at[1] = voxel_along(cells, 1, offset.y);
    at[2] = voxel_along(cells, 2, offset.z);
}

static uint32_t *voxel_entry(const Cells *cells, size_t x, size_t y, size_t z) {
    return cells->voxels + (x * cells->voxel_count[1] + y) * cells->voxel_count[2] + z;
}

/* Each voxel that the cell's box meets keeps the nearest centre. */
static void claim_voxels(const Cells *cells, size_t index, const Box *box) {
    size_t low[3], high[3];
    voxel_of(cells, box->low, low);
    voxel_of(cells, box->high, high);
    if ((high[0] - low[0] + 1) * (high[1] - low[1] + 1) * (high[2] - low[2] + 1) > 512)
        return;
    for (size_t x = low[0]; x <= high[0]; x++)
        for (size_t y = low[1]; y <= high[1]; y++)
            for (size_t z = low[2]; z <= high[2]; z++) {
                const Vec3 middle =
                    vec3_add_scaled(cells->boxes[1].low, 1 / cells->voxel_scale,
                                    (Vec3){(double)x + 0.5, (double)y + 0.5, (double)z + 0.5});
                uint32_t *entry = voxel_entry(cells, x, y, z);
                if (!*entry || vec3_distance(cells->charts[index].centre, middle) <
                                   vec3_distance(cells->charts[*entry - 1].centre, middle))
                    *entry = (uint32_t)index + 1;
            }
}

static void prepare_shortcuts(Cells *cells, const Block *block) {
    Block halves[2];
    if (split_block(block, halves)) {
        prepare_shortcuts(cells, halves);
        prepare_shortcuts(cells, halves + 1);
        return;
    }
    const size_t index = block->low[0] * cells->count[1] + block->low[1];
    const double width = min_double(cells->cells[index].reach[0], cells->cells[index].reach[1]);
    Clearance clearance = {cells, index, width * width};
    const Block root = root_block(cells);
    const Box *box = cells->boxes + block->node;
    walk_block(&(Walk){cells, *box, &clearance.limit, limit_clearance, &clearance, false}, &root);
    cells->trusted[index] = clearance.limit / 4;
    claim_voxels(cells, index, box);
}

static bool create_shortcuts(Cells *cells, Scratch *scratch) {
    const Vec3 size = vec3_sub(cells->boxes[1].high, cells->boxes[1].low);
    const double longest = max_double(size.x, max_double(size.y, size.z));
    if (!(longest > 1e-140 && isfinite(size.x + size.y + size.z)))
        return true;
    cells->voxel_scale = VOXELS_A_SIDE / longest;
    cells->voxel_count[0] = (size_t)(size.x * cells->voxel_scale) + 1;
    cells->voxel_count[1] = (size_t)(size.y * cells->voxel_scale) + 1;
    cells->voxel_count[2] = (size_t)(size.z * cells->voxel_scale) + 1;
    cells->voxels = SCRATCH(scratch, uint32_t,
                            cells->voxel_count[0] * cells->voxel_count[1] * cells->voxel_count[2]);
    const Block root = root_block(cells);
    if (cells->voxels)
        prepare_shortcuts(cells, &root);
    return cells->voxels != NULL;
}

static bool cut_axis(Cells *cells, int axis, Scratch *scratch) {
    const Patches *patches = cells->patches;
    const size_t spans = patches->spans[axis];
    const size_t least = patches_count(patches) > 2500 ? 2 : (size_t)patches->degree[axis] / 2 + 2;
    const size_t parts = max_size(least, (CELLS_A_SIDE + spans - 1) / spans);
    cells->per_span[axis] = parts;
    cells->count[axis] = spans * parts;
    double *breaks = cells->breaks[axis] = SCRATCH(scratch, double, spans *parts + 1);
    if (!breaks)
        return false;
    for (size_t i = 0; i < spans * parts; i++) {
        const double *ends = patches->breaks[axis] + i / parts;
        breaks[i] = ends[0] + (ends[1] - ends[0]) * (double)(i % parts) / (double)parts;
    }
    breaks[spans * parts] = patches->breaks[axis][spans];
    return true;
}

bool cells_create(Cells *cells, const Patches *patches, size_t queries, Scratch *scratch) {
    *cells = (Cells){.patches = patches};
    if (!cut_axis(cells, 0, scratch) || !cut_axis(cells, 1, scratch))
        return false;
    const size_t count = cells->count[0] * cells->count[1];
    cells->cells = SCRATCH(scratch, Cell, count);
    cells->charts = SCRATCH(scratch, CellChart, count);
    cells->trusted = SCRATCH(scratch, double, count);
    cells->boxes = SCRATCH(scratch, Box, 8 * count);
    if (scratch->failed)
        return false;
    const Block root = root_block(cells);
    build_tree(cells, &root);
    return queries < QUERIES_A_CELL * count || create_shortcuts(cells, scratch);
}

typedef struct {
    const Cells *cells;
    Vec3 point;
    size_t index;
    double limit;
} NearestCentre;

static void keep_nearest_centre(void *context, size_t index) {
    NearestCentre *nearest = context;
    const Vec3 offset = vec3_sub(nearest->cells->cells[index].centre, nearest->point);
    if (vec3_dot(offset, offset) < nearest->limit) {
        nearest->limit = vec3_dot(offset, offset);
        nearest->index = index;
    }
}

static size_t cell_close_to(const Cells *cells, Vec3 point) {
    if (cells->voxels) {
        size_t at[3];
        voxel_of(cells, point, at);
        const uint32_t entry = *voxel_entry(cells, at[0], at[1], at[2]);
        if (entry)
            return entry - 1;
    }
    NearestCentre nearest = {cells, point, 0, INFINITY};
    cells_near(cells, point, &nearest.limit, keep_nearest_centre, &nearest);
    return nearest.index;
}

void cells_guess(const Cells *cells, Vec3 point, double uv[2]) {
    const CellChart *chart = cells->charts + cell_close_to(cells, point);
    const Vec3 offset = vec3_sub(point, chart->centre);
    for (int axis = 0; axis < 2; axis++) {
        const double *breaks = cells->breaks[axis];
        const double most = (breaks[cells->count[axis]] - breaks[0]) / 12;
        uv[axis] = chart->uv[axis] + clamp(vec3_dot(offset, chart->gradient[axis]), -most, most);
    }
}

size_t cells_locate(const Cells *cells, const double uv[2]) {
    return interval_of(cells->breaks[0], cells->count[0], uv[0]) * cells->count[1] +
           interval_of(cells->breaks[1], cells->count[1], uv[1]);
}
