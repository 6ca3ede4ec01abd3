#include "fit/height_map/height_map_auto.h"

#include "cloud/principal_axes.h"
#include "fit/surface/heights/height_fit.h"
#include "fit/surface/shortfall.h"

/* An outline that is thinner than this share of its box is a line. */
static const double THINNEST = 1e-6;
/* A side shorter than this share of its coordinates leaves too few digits for knots. */
static const double SHORTEST = 1e-9;

static bool covers_an_area(const Scan *scan) {
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    const Vec3 size = vec3_sub(high, low);
    if (size.x <= SHORTEST * fabs(low.x) + 1e-100 || size.y <= SHORTEST * fabs(low.y) + 1e-100)
        return false;
    Scatter plan = {0};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), low);
        if (scan_weight(scan, i) > 0)
            scatter_add(&plan, (Vec3){offset.x / size.x, offset.y / size.y, 0});
    }
    return scatter_spread(&plan).widths[1] > THINNEST;
}

Status height_map_check(const FitProblem *problem, Error *error) {
    const Scan *scan = problem->scan;
    if (scan->dim != 3)
        return FAIL(error, STATUS_INVALID, "points",
                    "A height map needs points with three coordinates.");
    if (!covers_an_area(scan))
        return FAIL(error, STATUS_INVALID, "points",
                    "Seen from above, the points lie along one line, which does not determine "
                    "z = f(x, y). Use kind `function` for one trace, or `surface` for a wall.");
    const size_t *given = problem->options->control_points;
    size_t weighted = 0;
    for (size_t i = 0; i < scan->count; i++)
        weighted += scan_weight(scan, i) > 0;
    if (given[0] * given[1] > weighted)
        return FAIL(error, STATUS_INVALID, "control_points",
                    "A height map of %zu coefficients needs as many points; there are %zu. Lower "
                    "`control_points`.",
                    given[0] * given[1], weighted);
    return STATUS_OK;
}

Status height_map_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error) {
    const Status status = height_fit(problem, observer, result, error);
    if (status != STATUS_OK)
        return status;
    if (!outliers_flag(problem, result))
        return FAIL_NO_MEMORY(error);
    shortfall_explain(problem, observer, result);
    return STATUS_OK;
}
