#include "fit/primitive/soundness.h"

#include "fit/primitive/element_refine.h"
#include "inspect/form/uncertainty.h"

/* Standard errors from which a shape is poorly determined: a share of a radius, and degrees. */
static const double DOUBTFUL_RADIUS = 0.05, DOUBTFUL_TILT = 1;

/* The sine of a cone's smallest half angle. */
static const double LEAST_TAPER = 1e-7;

const char *primitive_name(Kind kind) {
    static const char *const NAMES[KIND_COUNT] = {
        [KIND_LINE] = "line",       [KIND_CIRCLE] = "circle",     [KIND_PLANE] = "plane",
        [KIND_SPHERE] = "sphere",   [KIND_CYLINDER] = "cylinder", [KIND_CONE] = "cone",
        [KIND_ELLIPSE] = "ellipse", [KIND_TORUS] = "torus"};
    return NAMES[kind];
}

static bool needs_depth(Kind kind) {
    return kind == KIND_SPHERE || kind == KIND_CYLINDER || kind == KIND_CONE || kind == KIND_TORUS;
}

Status soundness_check_spread(Kind kind, const Scan *scan, const char *subject, Spread *spread,
                              Error *error) {
    if (!spread_measure(scan, spread))
        return FAIL(error, STATUS_INVALID, "points", "%s have no measurable size.", subject);
    if (spread->count < element_min_points(kind))
        return FAIL(error, STATUS_INVALID, spread->count < scan->count ? "weights" : "points",
                    "%s %s needs at least %zu points%s; there are %zu.",
                    kind == KIND_ELLIPSE ? "An" : "A", primitive_name(kind),
                    element_min_points(kind),
                    spread->count < scan->count ? " with a weight above zero" : "", spread->count);
    if (kind != KIND_LINE && spread->widths[1] <= spread->resolution)
        return FAIL(error, STATUS_INVALID, "points",
                    "%s are collinear: they lie on one straight line, which determines no %s.",
                    subject, primitive_name(kind));
    if (needs_depth(kind) && spread->widths[2] <= spread->resolution + 1e-7 * spread->widths[1])
        return FAIL(error, STATUS_INVALID, "points",
                    "%s are coplanar: they lie in one plane, which determines no %s. Fit a plane "
                    "or a circle, or measure a second section.",
                    subject, primitive_name(kind));
    return STATUS_OK;
}

static Status fail_undetermined(Kind kind, Error *error) {
    return FAIL(error, STATUS_INVALID, "points",
                "The points do not determine %s %s: many fit them equally well. Measure more "
                "places, spread over the shape.",
                kind == KIND_ELLIPSE ? "an" : "a", primitive_name(kind));
}

static Status fail_apexless(Error *error) {
    return FAIL(error, STATUS_INVALID, "points",
                "The points lie on a cylinder, so a cone has no apex. Use kind cylinder.");
}

static void warn_of_doubt(Kind kind, double radius_share, double tilt, Warnings *warnings) {
    if (radius_share > DOUBTFUL_RADIUS)
        warnings_add(warnings, "poorly_determined",
                     "The points cover so little of the %s that its radius has a standard error "
                     "of %.0f%%.",
                     primitive_name(kind), 100 * radius_share);
    if (kind != KIND_SPHERE && tilt * 180 / PI > DOUBTFUL_TILT)
        warnings_add(warnings, "poorly_determined",
                     "The points cover so little of the %s that its axis has a standard error of "
                     "%.1f degrees.",
                     primitive_name(kind), tilt * 180 / PI);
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
                     primitive_name(kind));
    return STATUS_OK;
}

static bool is_curve(Kind kind) {
    return kind == KIND_CIRCLE || kind == KIND_ELLIPSE;
}

/* Curving gains no more than fitting as many unknowns to noise would. `cost` is the curved shape's
 * mean squared distance, and `scale` takes lengths to shares of the cloud's size. */
static bool is_flat(Kind kind, const Spread *spread, double cost, double scale) {
    const double flat_cost = pow(spread->widths[is_curve(kind) ? 1 : 2], 2);
    const double freedom = (double)(spread->count - element_min_points(kind));
    return freedom >= 5 && flat_cost * scale * scale < 1e-3 &&
           (flat_cost - cost) * freedom < 4 * (double)element_min_points(kind) * cost;
}

static Status fail_flat(Kind kind, Error *error) {
    return FAIL(
        error, STATUS_INVALID, "points",
        "The points are %s within their scatter: they show no curvature from which to find %s %s.",
        is_curve(kind) ? "collinear" : "coplanar", kind == KIND_ELLIPSE ? "an" : "a",
        primitive_name(kind));
}

/* Refuses a round shape that the points do not fix, and warns of one that they barely do. */
static Status judge_round(const Element *element, const Scan *scan, const Spread *spread,
                          const Observer *observer, Warnings *warnings, Error *error) {
    const Kind kind = element->kind;
    double errors[UNKNOWN_COUNT] = {0};
    const bool fixed = element_errors(element, scan, observer, errors);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    const double bend = fabs(element->curvature * cos(element->angle));
    if (bend < 1e-9 ||
        is_flat(kind, spread, element->cost / (element->scale * element->scale), element->scale))
        return fail_flat(kind, error);
    if (!fixed)
        return fail_undetermined(kind, error);
    const double taper = fabs(sin(element->angle));
    if (kind == KIND_CONE && taper < LEAST_TAPER)
        return fail_apexless(error);
    if (kind == KIND_CONE && taper < 3 * errors[UNKNOWN_ANGLE])
        warnings_add(warnings, "poorly_determined",
                     "The half angle is within its uncertainty of zero, so the apex means little. "
                     "The points may lie on a cylinder.");
    if (element->has_rival)
        warnings_add(warnings, "poorly_determined",
                     "A %s about quite another axis fits these points about as well. Measure more "
                     "places, or turn one section against the other.",
                     primitive_name(kind));
    warn_of_doubt(kind, errors[UNKNOWN_CURVATURE] / fabs(element->curvature),
                  hypot(errors[UNKNOWN_PITCH], errors[UNKNOWN_YAW]), warnings);
    return STATUS_OK;
}

Status soundness_judge_feature(Kind kind, const Feature *feature, Freedoms held, const Scan *scan,
                               const Observer *observer, Warnings *warnings, Error *error) {
    if (kind == KIND_LINE || kind == KIND_PLANE)
        return STATUS_OK;
    const Modes modes = feature_modes(feature, feature_freedoms(feature) & ~held, scan, observer);
    const Uncertainty doubt = uncertainty_of(feature, held, (Motions){0}, scan, observer);
    if (observer_stop(observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    if (!modes.is_complete || !feature_is_proper(feature) || !isfinite(modes.cost))
        return fail_undetermined(kind, error);
    if (kind == KIND_CONE && fabs(sin(feature->second)) < LEAST_TAPER)
        return fail_apexless(error);
    const double second =
        kind == KIND_TORUS || kind == KIND_ELLIPSE ? doubt.second / feature->second : 0;
    if (doubt.is_known)
        warn_of_doubt(kind, max_double(doubt.radius / feature->radius, second),
                      vec3_norm(doubt.axis), warnings);
    return STATUS_OK;
}

Status soundness_judge_element(const Element *element, const Scan *scan, const Observer *observer,
                               Warnings *warnings, Error *error) {
    const Kind kind = element->kind;
    Spread spread;
    const Status status =
        soundness_check_spread(kind, scan, "The points that are no outliers", &spread, error);
    if (status != STATUS_OK)
        return status;
    if (element_is_ring(kind) &&
        is_flat(kind, &spread, feature_modes(&element->ring, 0, scan, observer).cost,
                1 / spread.size))
        return fail_flat(kind, error);
    if (element_is_ring(kind))
        return soundness_judge_feature(kind, &element->ring, 0, scan, observer, warnings, error);
    return element_is_round(kind) ? judge_round(element, scan, &spread, observer, warnings, error)
                                  : judge_flat(kind, &spread, warnings, error);
}
