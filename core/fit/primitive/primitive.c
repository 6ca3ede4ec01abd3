#include "fit/primitive/primitive.h"

#include "fit/primitive/element_robust.h"

#include <stdlib.h>

static const char *name_of(Kind kind) {
    static const char *const NAMES[KIND_COUNT] = {
        [KIND_LINE] = "line",     [KIND_CIRCLE] = "circle",     [KIND_PLANE] = "plane",
        [KIND_SPHERE] = "sphere", [KIND_CYLINDER] = "cylinder", [KIND_CONE] = "cone"};
    return NAMES[kind];
}

static bool needs_depth(Kind kind) {
    return kind == KIND_SPHERE || kind == KIND_CYLINDER || kind == KIND_CONE;
}

/* `subject` names the points in a message. */
static Status check_spread(Kind kind, const Scan *scan, const char *subject, Spread *spread,
                           Error *error) {
    if (!spread_measure(scan, spread))
        return FAIL(error, STATUS_INVALID, "points", "%s have no measurable size.", subject);
    if (spread->count < element_min_points(kind))
        return FAIL(error, STATUS_INVALID, spread->count < scan->count ? "weights" : "points",
                    "A %s needs at least %zu points%s; there are %zu.", name_of(kind),
                    element_min_points(kind),
                    spread->count < scan->count ? " with a weight above zero" : "", spread->count);
    if (kind != KIND_LINE && spread->widths[1] <= spread->resolution)
        return FAIL(error, STATUS_INVALID, "points",
                    "%s are collinear: they lie on one straight line, which determines no %s.",
                    subject, name_of(kind));
    if (needs_depth(kind) && spread->widths[2] <= spread->resolution + 1e-7 * spread->widths[1])
        return FAIL(error, STATUS_INVALID, "points",
                    "%s are coplanar: they lie in one plane, which determines no %s. Fit a plane "
                    "or a circle, or measure a second section.",
                    subject, name_of(kind));
    return STATUS_OK;
}

Status primitive_check(const FitProblem *problem, Error *error) {
    const Kind kind = problem->options->kind;
    if (problem->scan->dim < 3 && kind != KIND_LINE && kind != KIND_CIRCLE)
        return FAIL(error, STATUS_INVALID, "points",
                    "A %s needs points with three coordinates; these have two.", name_of(kind));
    Spread spread;
    return check_spread(kind, problem->scan, "The points", &spread, error);
}

static Status judge_flat(Kind kind, const Spread *spread, Warnings *warnings, Error *error) {
    const double *widths = spread->widths;
    if (kind == KIND_PLANE && spread->count >= 10 && widths[1] < 2 * widths[2] &&
        widths[1] < 0.01 * widths[0])
        return FAIL(error, STATUS_INVALID, "points",
                    "The points are collinear within their scatter, which determines no plane.");
    if (kind == KIND_LINE ? widths[0] < 2 * widths[1] : widths[1] < 2 * widths[2])
        warnings_add(warnings, "poorly_determined",
                     "The points scatter across the %s nearly as far as they reach along it, so "
                     "its direction means little.",
                     name_of(kind));
    return STATUS_OK;
}

/* Refuses a round shape that the points do not fix, and warns of one that they barely do. */
static Status judge_round(const Element *element, const Scan *scan, const Spread *spread,
                          const Observer *observer, Warnings *warnings, Error *error) {
    const Kind kind = element->kind;
    double errors[UNKNOWN_COUNT] = {0};
    const bool fixed = element_errors(element, scan, observer, errors);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    /* Flat means that curving gains no more than fitting as many unknowns to noise would. */
    const double bend = fabs(element->curvature * cos(element->angle));
    const double flat_cost = pow(spread->widths[kind == KIND_CIRCLE ? 1 : 2] * element->scale, 2);
    const double freedom = (double)(spread->count - element_min_points(kind));
    const double chance = 4 * (double)element_min_points(kind) * element->cost;
    const bool is_flat = flat_cost < 1e-3 && (flat_cost - element->cost) * freedom < chance;
    if (bend < 1e-9 || (freedom >= 5 && is_flat))
        return FAIL(error, STATUS_INVALID, "points",
                    "The points are %s within their scatter: they show no curvature from which "
                    "to find a %s.",
                    kind == KIND_CIRCLE ? "collinear" : "coplanar", name_of(kind));
    if (!fixed)
        return FAIL(error, STATUS_INVALID, "points",
                    "The points do not determine a %s: many fit them equally well. Measure more "
                    "places, spread over the shape.",
                    name_of(kind));
    const double taper = fabs(sin(element->angle));
    if (kind == KIND_CONE && taper < 1e-7)
        return FAIL(error, STATUS_INVALID, "points",
                    "The points lie on a cylinder, so a cone has no apex. Use kind cylinder.");
    if (kind == KIND_CONE && taper < 3 * errors[UNKNOWN_ANGLE])
        warnings_add(warnings, "poorly_determined",
                     "The half angle is within its uncertainty of zero, so the apex means little. "
                     "The points may lie on a cylinder.");
    if (element->has_rival)
        warnings_add(warnings, "poorly_determined",
                     "A %s about quite another axis fits these points about as well. Measure more "
                     "places, or turn one section against the other.",
                     name_of(kind));
    const double doubt = errors[UNKNOWN_CURVATURE] / fabs(element->curvature);
    if (doubt > 0.05)
        warnings_add(warnings, "poorly_determined",
                     "The points cover so little of the %s that its radius has a standard error "
                     "of %.0f%%.",
                     name_of(kind), 100 * doubt);
    const double tilt = hypot(errors[UNKNOWN_PITCH], errors[UNKNOWN_YAW]) * 180 / PI;
    if (kind != KIND_SPHERE && tilt > 1)
        warnings_add(warnings, "poorly_determined",
                     "The points cover so little of the %s that its axis has a standard error of "
                     "%.1f degrees.",
                     name_of(kind), tilt);
    return STATUS_OK;
}

static Status judge(const Element *element, const Scan *scan, const Observer *observer,
                    FitResult *result, Error *error) {
    Scan kept = *scan;
    double *weights = result->outliers ? malloc(scan->count * sizeof *weights) : NULL;
    if (result->outliers && !weights)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; weights && i < scan->count; i++)
        weights[i] = result->outliers[i] ? 0 : scan_weight(scan, i);
    kept.weights = weights ? weights : scan->weights;
    Spread spread;
    Status status =
        check_spread(element->kind, &kept, "The points that are no outliers", &spread, error);
    if (status == STATUS_OK)
        status = element_is_round(element->kind)
                     ? judge_round(element, &kept, &spread, observer, &result->warnings, error)
                     : judge_flat(element->kind, &spread, &result->warnings, error);
    free(weights);
    return status;
}

static Status fit_without_outliers(const FitProblem *problem, const Observer *observer,
                                   Element *element, FitResult *result, Error *error) {
    const FitOptions *options = problem->options;
    result->outliers = malloc(problem->scan->count * sizeof *result->outliers);
    if (!result->outliers)
        return FAIL_NO_MEMORY(error);
    Outliers outliers = {
        .share = options->outliers, .tolerance = options->tolerance, .flags = result->outliers};
    const Status status =
        element_fit_robust(options->kind, problem->scan, observer, &outliers, element, error);
    if (status == STATUS_OK && outliers.suspects > outliers.count)
        warnings_add(&result->warnings, "outlier_limit",
                     "%zu points do not belong to the %s, but the share allows setting aside only "
                     "%zu. The others pull the fit.",
                     outliers.suspects, name_of(options->kind), outliers.count);
    return status;
}

Status primitive_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                     Error *error) {
    observer_report(observer, (Progress){0, "fitting", 0, NAN}, NULL);
    Element element;
    Status status =
        problem->options->outliers > 0
            ? fit_without_outliers(problem, observer, &element, result, error)
            : element_fit(problem->options->kind, problem->scan, observer, &element, error);
    if (status == STATUS_OK)
        status = judge(&element, problem->scan, observer, result, error);
    if (status != STATUS_OK)
        return status;
    result->model = element_model(&element, problem->scan, result->outliers);
    observer_report(observer, (Progress){0.9, "measuring", 1, NAN}, &result->model);
    return STATUS_OK;
}
