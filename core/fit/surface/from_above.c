#include "fit/surface/from_above.h"

#include "fit/surface/heights/height_fit.h"
#include "geometry/spline/height_map.h"

enum { STEPS = 40 };
/* Beyond the box along an axis, as a share of its side, and of its diagonal at least. */
static const double SWING = 0.3, LEAST_SWING = 0.002;

bool surface_swings(const Surface *surface, const Scan *scan) {
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    const double least = LEAST_SWING * vec3_distance(low, high);
    for (int i = 0; i <= STEPS; i++)
        for (int j = 0; j <= STEPS; j++) {
            const Vec3 point = surface_point(surface, (double)i / STEPS, (double)j / STEPS);
            for (int axis = 0; axis < 2; axis++) {
                const double from = vec3_axis(low, axis), to = vec3_axis(high, axis);
                const double own = vec3_axis(point, axis);
                if (max_double(from - own, own - to) > max_double(SWING * (to - from), least))
                    return true;
            }
        }
    return false;
}

Status from_above_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error) {
    const FitOptions *options = problem->options;
    if (options->basis == BASIS_BEZIER || options->topology > TOPOLOGY_SHEET ||
        !heights_cover_an_area(problem->scan))
        return STATUS_OK;
    const Status status = height_fit(problem, observer, result, error);
    if (status != STATUS_OK)
        return status;
    Surface *surface = &result->model.surface;
    deviations_free(&result->deviations);
    if (surface->degree[0] != options->degree[0] || surface->degree[1] != options->degree[1]) {
        model_free(&result->model);
        return STATUS_OK;
    }
    height_map_to_surface(surface, NULL, 0, 1);
    result->model.type = MODEL_SURFACE;
    result->topology = options->topology == TOPOLOGY_SHEET ? TOPOLOGY_SHEET : TOPOLOGY_HEIGHT_FIELD;
    warnings_add(&result->warnings, "mixed_units",
                 "The points are heights over x and y, but so steep that the axes seem to have "
                 "different units. The surface was fitted from above; distances to it mean little. "
                 "Use `kind=height_map`, or give all three axes one unit.");
    return deviations_measure(&result->model, problem->scan, observer, &result->deviations, error);
}
