/* The knots lie as close as the shape's detail needs for the tolerance, and a cubic's error grows
 * as the fourth power of the width that it spans. So a hole is measured in spans. */
#include "fit/surface/holes.h"

#include "base/scratch.h"

enum { PARTS = 4 }; /* cells a span */
/* A round hole is held on all sides, and errs this share of a gap of its width in a curve. */
static const double ROUND_HOLE = 0.3;
/* Control points that move sideways too follow detail that is this many times finer. */
static const double FREE_NET_DETAIL = 1.45;
static const double STEEPEST_DOUBT = 0.25; /* of the hole's radius */

typedef struct {
    const Surface *surface;
    size_t cells[2];
    float *distances; /* by cell: to the nearest with a point, in cells */
} Raster;

static size_t cell_along(const Surface *surface, int axis, double t) {
    const size_t degree = (size_t)surface->degree[axis];
    const size_t span = basis_span(surface->knots[axis], surface->count[axis], (int)degree, t);
    const double *ends = surface->knots[axis] + span;
    return (span - degree) * PARTS +
           (size_t)clamp((t - ends[0]) / (ends[1] - ends[0]) * PARTS, 0, PARTS - 1);
}

static Vec3 point_at(const Raster *raster, double i, double j) {
    double uv[2] = {i, j};
    for (int axis = 0; axis < 2; axis++) {
        const double spans = clamp(uv[axis] + 0.5, 0, (double)raster->cells[axis] - 1e-9) / PARTS;
        const double *ends =
            raster->surface->knots[axis] + raster->surface->degree[axis] + (size_t)spans;
        uv[axis] = ends[0] + (spans - floor(spans)) * (ends[1] - ends[0]);
    }
    return surface_point(raster->surface, uv[0], uv[1]);
}

/* One pass of a chamfer distance transform, after which the raster is turned round. */
static void sweep(const Raster *raster) {
    const size_t columns = raster->cells[1], count = raster->cells[0] * columns;
    float *own = raster->distances;
    for (size_t n = 0, j = 0; n < count; n++, j = j + 1 < columns ? j + 1 : 0) {
        own[n] = j > 0 ? fminf(own[n], own[n - 1] + 1) : own[n];
        for (size_t k = j - (j > 0); n >= columns && k <= j + 1 && k < columns; k++)
            own[n] = fminf(own[n], own[n - j - columns + k] + (k == j ? 1 : 1.414F));
    }
    for (size_t n = 0; n < count / 2; n++) {
        const float kept = own[n];
        own[n] = own[count - 1 - n];
        own[count - 1 - n] = kept;
    }
}

/* Whether there are points on both sides along u and along v, as there are not beyond an outline.
 */
static bool is_enclosed(const Raster *raster, size_t i, size_t j) {
    unsigned sides = 0;
    for (size_t k = 0; k < raster->cells[0]; k++)
        sides |= raster->distances[k * raster->cells[1] + j] <= 1 ? (k < i ? 1U : 2U) : 0;
    for (size_t k = 0; k < raster->cells[1]; k++)
        sides |= raster->distances[i * raster->cells[1] + k] <= 1 ? (k < j ? 4U : 8U) : 0;
    return sides == 15;
}

static double doubt_at(const Raster *raster, size_t i, size_t j, double tolerance, bool in_plan) {
    const double radius = raster->distances[i * raster->cells[1] + j] - 0.5;
    const double doubt =
        ROUND_HOLE * tolerance * pow(2 * radius / PARTS * (in_plan ? 1 : FREE_NET_DETAIL), 4);
    if (doubt <= tolerance || !is_enclosed(raster, i, j))
        return 0;
    const Vec3 centre = point_at(raster, (double)i, (double)j);
    double reach = in_plan ? 0 : INFINITY;
    for (int k = 0; k < 4; k++) {
        const Vec3 rim = point_at(raster, (double)i + radius * cos(k * PI / 2),
                                  (double)j + radius * sin(k * PI / 2));
        reach = in_plan ? max_double(reach, fabs(rim.z - centre.z))
                        : min_double(reach, STEEPEST_DOUBT * vec3_distance(rim, centre));
    }
    return min_double(doubt, reach);
}

bool holes_warn(const FitProblem *problem, FitResult *result) {
    const Surface *surface = &result->model.surface;
    const double tolerance = problem->options->tolerance;
    if (tolerance == 0 || problem->options->trim)
        return true;
    Scratch scratch = {0};
    Raster raster = {.surface = surface};
    for (int axis = 0; axis < 2; axis++)
        raster.cells[axis] = PARTS * (surface->count[axis] - (size_t)surface->degree[axis]);
    const size_t columns = raster.cells[1], count = raster.cells[0] * columns;
    raster.distances = SCRATCH(&scratch, float, count);
    if (!raster.distances)
        return false;
    for (size_t n = 0; n < count; n++)
        raster.distances[n] = (float)count;
    for (size_t i = 0; i < problem->scan->count; i++) {
        const double *uv = result->deviations.parameters + 2 * i;
        if (scan_weight(problem->scan, i) > 0 && !(result->outliers && result->outliers[i]))
            raster.distances[cell_along(surface, 0, uv[0]) * columns +
                             cell_along(surface, 1, uv[1])] = 0;
    }
    sweep(&raster);
    sweep(&raster);
    double worst = tolerance;
    Vec3 place = {0};
    for (size_t n = 0; n < count; n++) {
        const size_t i = n / columns, j = n % columns;
        const double doubt =
            doubt_at(&raster, i, j, tolerance, result->model.type == MODEL_HEIGHT_MAP);
        place = doubt > worst ? point_at(&raster, (double)i, (double)j) : place;
        worst = max_double(worst, doubt);
    }
    if (worst > tolerance)
        warnings_add(&result->warnings, "sparse_points",
                     "The scan has a hole that is wide for the detail around it: near (%.6g, %.6g, "
                     "%.6g) the shape is uncertain by about %.1g. `trim=true` cuts holes out.",
                     place.x, place.y, place.z, worst);
    scratch_free(&scratch);
    return true;
}
