#include "options/conflicts.h"

#include "options/option_table.h"

static Status check_size(const FitOptions *fit, Error *error) {
    const char *size = fit->control_points[0] > 0      ? "control_points"
                       : fit->segments > 0             ? "segments"
                       : fit->knot_rule == KNOTS_GIVEN ? "knots"
                                                       : NULL;
    /* A part's tolerance also chooses between line, circle and spline. */
    if (size && fit->tolerance > 0 && fit->kind != KIND_PART)
        return FAIL(error, STATUS_INVALID, size,
                    "`tolerance` and `%s` both decide the model's size: give one of them.", size);
    const bool is_surface = kind_has_net(fit->kind);
    for (int axis = 0; axis <= is_surface && fit->control_points[0] > 0; axis++)
        if (fit->control_points[axis] <= (size_t)fit->degree[axis])
            return FAIL(error, STATUS_INVALID, "control_points",
                        "Degree %d needs at least %d `control_points`, not %zu. Ask for more, or "
                        "lower the `degree`.",
                        fit->degree[axis], fit->degree[axis] + 1, fit->control_points[axis]);
    const size_t *counts = fit->control_points;
    if (is_surface && (max_size(counts[0], counts[1]) > FIT_MAX_SURFACE_SIDE ||
                       counts[0] * counts[1] > FIT_MAX_SURFACE_CONTROL))
        return FAIL(error, STATUS_INVALID, "control_points",
                    "A surface takes at most %d `control_points` each way and %d in all; %zu by "
                    "%zu is more.",
                    FIT_MAX_SURFACE_SIDE, FIT_MAX_SURFACE_CONTROL, counts[0], counts[1]);
    return STATUS_OK;
}

/* The other methods work on every point, in the order given, and keep no corners. */
static Status check_auto_only(const FitOptions *fit, Error *error) {
    if (fit->method == METHOD_AUTO)
        return STATUS_OK;
    const char *name = fit->outliers > 0                           ? "outliers"
                       : fit->corner_rule != CORNERS_NONE          ? "corners"
                       : fit->closed && fit->kind == KIND_FUNCTION ? "closed"
                       : !fit->ordered                             ? "ordered"
                                                                   : NULL;
    if (name)
        return FAIL(error, STATUS_INVALID, name,
                    "This value of `%s` needs `method` auto; %s would ignore it.", name,
                    METHOD_NAMES[fit->method]);
    return STATUS_OK;
}

static Status check_ends(const Settings *settings, Error *error) {
    const FitOptions *fit = &settings->fit;
    for (int end = 0; end < 2; end++) {
        const char *name = end == 0 ? "start_tangent" : "end_tangent";
        const Direction *tangent = &settings->tangents[end];
        if (tangent->dim > 0 && fit->closed)
            return FAIL(error, STATUS_INVALID, name,
                        "A `closed` curve has no ends, so it takes no `%s`.", name);
        if (tangent->dim > 0 && fit->kind == KIND_FUNCTION && tangent->values[0] == 0)
            return FAIL(error, STATUS_INVALID, name, "A function's `%s` cannot be vertical.", name);
    }
    return STATUS_OK;
}

static Status check_search(const FitOptions *fit, Error *error) {
    const SearchOptions *search = &fit->search;
    if (search->pa_min > search->pa_max)
        return FAIL(error, STATUS_INVALID, "search.pa_min",
                    "`search.pa_min` (%g) is above `search.pa_max` (%g).", search->pa_min,
                    search->pa_max);
    if (search->temperature > 0 && search->final_temperature >= search->temperature)
        return FAIL(error, STATUS_INVALID, "search.final_temperature",
                    "`search.final_temperature` (%g) must be below `search.temperature` (%g).",
                    search->final_temperature, search->temperature);
    return STATUS_OK;
}

Status conflicts_check(const Settings *settings, Error *error) {
    const FitOptions *fit = &settings->fit;
    if (fit->kind == KIND_PART && fit->corner_rule == CORNERS_GIVEN)
        return FAIL(error, STATUS_INVALID, "corners", "A part's `corners` must be auto or none.");
    Status status = check_size(fit, error);
    if (status == STATUS_OK)
        status = check_auto_only(fit, error);
    if (status == STATUS_OK)
        status = check_ends(settings, error);
    return status == STATUS_OK ? check_search(fit, error) : status;
}
