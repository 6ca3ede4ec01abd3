#include "fit/choice/scatter.h"

#include "base/kdtree.h"
#include "base/order.h"
#include "cloud/subsample.h"

enum { PROBES = 1000, CURVE_NEIGHBOURS = 10, SURFACE_NEIGHBOURS = 24, MOST_TERMS = 10 };

/* A neighbourhood thicker than this share of its width is a blob of noise, and shows no tangent. */
static const double THICKEST = 0.25;

typedef double Column[SURFACE_NEIGHBOURS];

static double inner(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Takes from `column` its part in the span of `rank` orthonormal columns, and returns the squared
 * length of the rest. */
static double deflate(double *column, Column *basis, size_t rank, size_t count) {
    for (size_t k = 0; k < rank; k++) {
        const double share = inner(column, basis[k], count);
        for (size_t i = 0; i < count; i++)
            column[i] -= share * basis[k][i];
    }
    return inner(column, column, count);
}

/* An orthonormal basis of the cubics in the first `dimension` coordinates. Returns its size. */
static size_t cubic_basis(const Vec3 *local, size_t count, int dimension, Column *basis) {
    size_t rank = 0;
    for (int b = 0; b <= (dimension == 2 ? 3 : 0); b++)
        for (int a = 0; a + b <= 3; a++) {
            double *column = basis[rank];
            for (size_t i = 0; i < count; i++) {
                column[i] = 1;
                for (int k = 0; k < a + b; k++)
                    column[i] *= k < a ? local[i].x : local[i].y;
            }
            const double whole = inner(column, column, count);
            const double rest = deflate(column, basis, rank, count);
            if (!(rest > 1e-14 * whole))
                continue;
            for (size_t i = 0; i < count; i++)
                column[i] /= sqrt(rest);
            rank++;
        }
    return rank;
}

/* The standard deviation of the other coordinates about a cubic in the first `dimension`. */
static double cubic_residual(const Vec3 *local, size_t count, int dimension) {
    Column basis[MOST_TERMS], values;
    const size_t rank = cubic_basis(local, count, dimension, basis);
    double squares = 0;
    for (int axis = dimension; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++)
            values[i] = vec3_axis(local[i], axis);
        squares += deflate(values, basis, rank, count);
    }
    return sqrt(squares / (double)(count - rank));
}

/* Moves the points into the frame of their principal axes, and returns how thick they lie. */
static double align(Vec3 *points, size_t count, int dimension) {
    const Spread spread = spread_of(points, count);
    for (size_t i = 0; i < count; i++) {
        const Vec3 offset = vec3_sub(points[i], spread.centroid);
        points[i] = (Vec3){vec3_dot(offset, spread.axes[0]), vec3_dot(offset, spread.axes[1]),
                           vec3_dot(offset, spread.axes[2])};
    }
    return spread.widths[dimension] / (spread.widths[0] + 1e-300);
}

double *plan_view(const Scan *points, Scratch *scratch) {
    double *plan = SCRATCH(scratch, double, 3 * points->count);
    Vec3 low, high;
    scan_bounds(points, &low, &high);
    for (int axis = 0; plan && axis < points->dim - 1; axis++) {
        const double start = vec3_axis(low, axis), range = vec3_axis(high, axis) - start;
        for (size_t i = 0; range > 0 && i < points->count; i++)
            plan[3 * i + (size_t)axis] = (vec3_axis(scan_point(points, i), axis) - start) / range;
    }
    return plan;
}

static size_t neighbour_count(ScatterModel model) {
    return model.dimension == 1 ? CURVE_NEIGHBOURS : SURFACE_NEIGHBOURS;
}

/* Returns the median thickness of the neighbourhoods. */
static double probe_all(const Scan *points, ScatterModel model, LocalScatter *scatter,
                        Scratch *scratch) {
    const double *places = model.is_vertical ? plan_view(points, scratch) : points->coordinates;
    const int dim = model.is_vertical ? 3 : points->dim;
    KdTree tree;
    if (!places || !kdtree_create(&tree, places, points->count, dim)) {
        scratch->failed = true;
        return 0;
    }
    const size_t probes = min_size(PROBES, points->count), count = neighbour_count(model);
    double residuals[PROBES], thicknesses[PROBES];
    for (size_t p = 0; p < probes; p++) {
        const Vec3 place = vec3_load(places + p * points->count / probes * (size_t)dim, dim);
        Neighbour found[SURFACE_NEIGHBOURS];
        Vec3 local[SURFACE_NEIGHBOURS];
        kdtree_nearest(&tree, place, count, found);
        for (size_t i = 0; model.is_ordered && i < count; i++)
            found[i].index = p * (points->count - count) / probes + i;
        for (size_t i = 0; i < count; i++) {
            local[i] = vec3_sub(vec3_load(places + found[i].index * (size_t)dim, dim), place);
            if (model.is_vertical)
                local[i].z = vec3_axis(scan_point(points, found[i].index), points->dim - 1);
        }
        thicknesses[p] = model.is_vertical ? 0 : align(local, count, model.dimension);
        residuals[p] = cubic_residual(local, count, model.dimension);
    }
    kdtree_free(&tree);
    scatter->typical = select_rank(residuals, probes, probes / 2);
    scatter->rough = select_rank(residuals, probes, probes * 9 / 10);
    scatter->worst = select_rank(residuals, probes, probes - 1);
    return select_rank(thicknesses, probes, probes / 2);
}

LocalScatter scatter_estimate(const Scan *points, ScatterModel model, Scratch *scratch) {
    LocalScatter scatter = {NAN, NAN, NAN};
    const size_t fewest = 2 * neighbour_count(model);
    Scan sample = *points;
    while (!scratch->failed && sample.count >= fewest &&
           probe_all(&sample, model, &scatter, scratch) > THICKEST)
        sample = sample_points(&sample, sample.count / 3, NULL, scratch);
    return scatter;
}
