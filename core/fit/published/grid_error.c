#include "fit/published/grid_error.h"

#include "fit/fixed/basis_lanes.h"

/* A basis function adds nothing once the earlier ones leave less than this squared length. */
static const double DEPENDENT = 1e-10;

/* The products take a strip of two vectors on three axes at a time: six independent sums hide
 * the latency of an addition. */
enum { STRIP_VECTORS = 2, STRIP = STRIP_VECTORS * LANES };

typedef struct {
    Lanes at[3][STRIP_VECTORS];
} Strip;

static size_t padded(size_t count) {
    return (count + STRIP - 1) / STRIP * STRIP;
}

const double *grid_error_values(const Samples *samples, const size_t grid[2], Scratch *scratch) {
    const size_t stride = padded(grid[1]);
    double *values = SCRATCH(scratch, double, 3 * grid[0] * stride);
    for (size_t row = 0; row < grid[0] && values; row++)
        for (size_t axis = 0; axis < 3; axis++)
            memcpy(values + (3 * row + axis) * stride, samples->values[axis] + row * grid[1],
                   grid[1] * sizeof *values);
    return values;
}

bool grid_error_create(GridError *grid, const double *values, const size_t lines[2],
                       const KnotVector knots[2], Scratch *scratch) {
    *grid = (GridError){.knots = knots, .values = values, .level = lanes_level()};
    for (int axis = 0; axis < 2; axis++) {
        grid->lines[axis] = lines[axis];
        grid->strides[axis] = padded(lines[axis]);
        grid->bases[axis] = SCRATCH(scratch, double, (knots[axis].count * grid->strides[axis]));
    }
    grid->projected = SCRATCH(scratch, double, 3 * knots[0].count * grid->strides[1]);
    return !scratch->failed;
}

LANES_INLINE void sample_basis(GridError *grid, int axis, const double *t) {
    const KnotVector *knots = &grid->knots[axis];
    const size_t count = grid->lines[axis], stride = grid->strides[axis];
    const size_t degree = (size_t)knots->degree;
    memset(grid->bases[axis], 0, knots->count * stride * sizeof(double));
    for (size_t span = degree, begin = 0, end = 0; span < knots->count; span++, begin = end) {
        while (end < count && (t[end] < knots->values[span + 1] || span + 1 == knots->count))
            end++;
        if (end == begin)
            continue;
        SpanBasis basis;
        span_basis_prepare(&basis, knots->values, knots->degree, span);
        for (size_t at = begin - begin % LANES; at < end; at += LANES) {
            const LaneMask live = first_lanes(end - at) & ~first_lanes(begin - min_size(at, begin));
            Lanes values[SPLINE_MAX_ORDER];
            span_basis_values(&basis, knots->degree, lanes_load(t + at), values);
            for (size_t j = 0; j <= degree; j++) {
                double *row = grid->bases[axis] + (span - degree + j) * stride + at;
                lanes_store(row, lanes_select(live, values[j], lanes_load(row)));
            }
        }
    }
}

LANES_INLINE double dot(const double *a, const double *b, size_t stride) {
    Lanes sum = lanes_all(0);
    for (size_t i = 0; i < stride; i += LANES)
        sum += lanes_load(a + i) * lanes_load(b + i);
    return lanes_sum(sum);
}

/* The modified Gram-Schmidt process. */
LANES_INLINE void orthonormalise(double *rows, size_t count, size_t stride) {
    for (double *row = rows, *end = rows + count * stride; row < end; row += stride) {
        const double squared = dot(row, row, stride);
        const double scale = squared > DEPENDENT ? 1 / sqrt(squared) : 0;
        for (size_t i = 0; i < stride; i += LANES)
            lanes_store(row + i, scale * lanes_load(row + i));
        for (double *later = row + stride; later < end; later += stride) {
            const double share = dot(row, later, stride);
            for (size_t i = 0; i < stride; i += LANES)
                lanes_store(later + i, lanes_load(later + i) - share * lanes_load(row + i));
        }
    }
}

LANES_INLINE void store_strip(double *row, size_t stride, const Strip *strip) {
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t v = 0; v < STRIP_VECTORS; v++)
            lanes_store(row + axis * stride + v * LANES, strip->at[axis][v]);
}

/* The sum over `count` rows of factors[k * step] * rows[k]. */
LANES_INLINE Strip combine_rows(const double *factors, size_t step, const double *rows,
                                size_t count, size_t stride) {
    Strip sums = {0};
    for (size_t k = 0; k < count; k++)
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t v = 0; v < STRIP_VECTORS; v++)
                sums.at[axis][v] +=
                    factors[k * step] * lanes_load(rows + (3 * k + axis) * stride + v * LANES);
    return sums;
}

/* row = row V V' on all three axes. */
LANES_INLINE void project_row(const GridError *grid, double *row) {
    const size_t count = grid->knots[1].count, stride = grid->strides[1];
    const double *basis = grid->bases[1];
    double shares[FIT_MAX_SURFACE_SIDE][3];
    for (size_t j = 0; j < count; j++) {
        Lanes sums[3] = {0};
        for (size_t i = 0; i < stride; i += LANES)
            for (size_t axis = 0; axis < 3; axis++)
                sums[axis] +=
                    lanes_load(row + axis * stride + i) * lanes_load(basis + j * stride + i);
        for (size_t axis = 0; axis < 3; axis++)
            shares[j][axis] = lanes_sum(sums[axis]);
    }
    for (size_t i = 0; i < stride; i += STRIP) {
        Strip sums = {0};
        for (size_t j = 0; j < count; j++)
            for (size_t axis = 0; axis < 3; axis++)
                for (size_t v = 0; v < STRIP_VECTORS; v++)
                    sums.at[axis][v] +=
                        shares[j][axis] * lanes_load(basis + j * stride + i + v * LANES);
        store_strip(row + i, stride, &sums);
    }
}

LANES_INLINE Lanes add_squared_residuals(Lanes sse, const Strip *fitted, const double *row,
                                         size_t stride) {
    for (size_t v = 0; v < STRIP_VECTORS; v++) {
        Lanes d[3];
        for (size_t axis = 0; axis < 3; axis++)
            d[axis] = fitted->at[axis][v] - lanes_load(row + axis * stride + v * LANES);
        sse += d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
    }
    return sse;
}

LANES_INLINE void measure_grid_body(GridError *grid) {
    const size_t rows = grid->lines[0], count = grid->knots[0].count, stride = grid->strides[1];
    for (int axis = 0; axis < 2; axis++) {
        sample_basis(grid, axis, grid->parameters + (axis == 0 ? 0 : rows));
        orthonormalise(grid->bases[axis], grid->knots[axis].count, grid->strides[axis]);
    }
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < stride; i += STRIP) {
            const Strip sums = combine_rows(grid->bases[0] + k * grid->strides[0], 1,
                                            grid->values + i, rows, stride);
            store_strip(grid->projected + 3 * k * stride + i, stride, &sums);
        }
    for (size_t k = 0; k < count; k++)
        project_row(grid, grid->projected + 3 * k * stride);
    Lanes sse = lanes_all(0);
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < stride; i += STRIP) {
            const Strip fitted = combine_rows(grid->bases[0] + row, grid->strides[0],
                                              grid->projected + i, count, stride);
            sse = add_squared_residuals(sse, &fitted, grid->values + 3 * row * stride + i, stride);
        }
    grid->sse = lanes_sum(sse);
}

LANES_KERNEL(measure_grid, GridError)

double grid_error(GridError *grid, const double *parameters) {
    grid->parameters = parameters;
    measure_grid(grid->level, grid);
    return grid->sse;
}
