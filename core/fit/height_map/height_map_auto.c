#include "fit/height_map/height_map_auto.h"

#include "fit/surface/heights/height_fit.h"
#include "fit/surface/holes.h"
#include "fit/surface/shortfall.h"

Status height_map_check(const FitProblem *problem, Error *error) {
    const Scan *scan = problem->scan;
    if (scan->dim != 3)
        return FAIL(error, STATUS_INVALID, "points",
                    "A height map needs points with three coordinates.");
    if (!heights_cover_an_area(scan))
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
    if (!outliers_flag(problem, result) || !holes_warn(problem, result))
        return FAIL_NO_MEMORY(error);
    shortfall_explain(problem, observer, result);
    return STATUS_OK;
}
