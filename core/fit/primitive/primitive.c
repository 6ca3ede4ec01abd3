/* Finds the least-squares shape with every unknown free, then brings it to what the options hold.
 */
#include "fit/primitive/primitive.h"

#include "fit/primitive/element_robust.h"
#include "fit/primitive/section_axis.h"
#include "fit/primitive/size_form.h"
#include "fit/primitive/soundness.h"
#include "inspect/form/feature_refine.h"

#include <stdlib.h>

enum { HELD_STEPS = 200 };

/* A circle's points are a thick slice from this ratio of their two lesser widths. */
static const double THICK_SLICE = 0.25;
/* Or from this one, if they also miss the circle by this share of the middle width. */
static const double FLAT_SLICE = 0.01, FILLED = 0.4;

typedef struct {
    const FitProblem *problem;
    const Observer *observer;
    FitResult *result;
    Kind kind;
    Vec3 axis;       /* a unit vector if it is held, else zero */
    Scan kept;       /* the scan, with a weight of zero for each outlier */
    Feature feature; /* the least-squares one */
    Scratch scratch;
} Fitting;

static bool is_given(Vec3 direction) {
    return vec3_dot(direction, direction) > 0;
}

/* Seen along a held axis, these kinds are a circle or an ellipse. */
static bool is_seen_along(Kind kind, Vec3 axis) {
    return is_given(axis) && (kind == KIND_CIRCLE || kind == KIND_CYLINDER || kind == KIND_ELLIPSE);
}

Status primitive_check(const FitProblem *problem, Error *error) {
    Kind kind = problem->options->kind;
    if (problem->scan->dim < 3 && kind != KIND_LINE && kind != KIND_CIRCLE && kind != KIND_ELLIPSE)
        return FAIL(error, STATUS_INVALID, "points",
                    "A %s needs points with three coordinates; these have two.",
                    primitive_name(kind));
    const Status status = size_form_check(problem, error);
    if (status != STATUS_OK)
        return status;
    if (is_given(problem->options->form.direction))
        kind = kind == KIND_CYLINDER ? KIND_CIRCLE : kind == KIND_PLANE ? KIND_LINE : kind;
    Spread spread;
    return soundness_check_spread(kind, problem->scan, "The points", &spread, error);
}

/* Also sets the outliers aside. */
static Status fit_element(Fitting *f, Kind kind, const Scan *scan, Element *element, Error *error) {
    const FitOptions *options = f->problem->options;
    FitResult *result = f->result;
    if (!result->outliers)
        return element_fit(kind, scan, f->observer, element, error);
    Outliers outliers = {
        .share = options->outliers, .tolerance = options->tolerance, .flags = result->outliers};
    const Status status = element_fit_robust(kind, scan, f->observer, &outliers, element, error);
    for (size_t i = 0; i < scan->count; i++)
        f->kept.weights[i] = result->outliers[i] ? 0 : scan_weight(f->problem->scan, i);
    if (status == STATUS_OK && outliers.suspects > outliers.count)
        warnings_add(&result->warnings, "outlier_limit",
                     "%zu points do not belong to the %s, but the share allows setting aside only "
                     "%zu. The others pull the fit.",
                     outliers.suspects, primitive_name(f->kind), outliers.count);
    return status;
}

/* With a held radius even a flat element is a start: it is bent to the side that fits better. */
static Feature bent_to_radius(const Fitting *f, Element element, const Scan *scan) {
    const FormOptions *form = &f->problem->options->form;
    const double radius =
        form->radius + (form->side == FEATURE_INNER ? -1 : 1) * form->probe_radius;
    Feature sides[2];
    double costs[2];
    for (int side = 0; side < 2; side++) {
        element.curvature = (side ? -1 : 1) / (radius * element.scale);
        sides[side] = element_feature(&element, scan, NULL);
        costs[side] = feature_refine(scan, f->observer, FREEDOM(RADIUS), HELD_STEPS, &sides[side]);
    }
    return sides[costs[1] < costs[0]];
}

/* `scan` is the problem's, or its projection. */
static Status fit_feature(Fitting *f, Kind kind, const Scan *scan, Error *error) {
    Element element;
    Status status = fit_element(f, kind, scan, &element, error);
    Scan kept = *scan;
    kept.weights = f->kept.weights;
    const bool is_sized = f->problem->options->form.radius > 0;
    const bool is_aimed = is_given(f->axis) && scan == f->problem->scan;
    if (status == STATUS_OK && !is_sized && !is_aimed)
        status = soundness_judge_element(&element, &kept, f->observer, &f->result->warnings, error);
    if (status == STATUS_OK && is_aimed && kind == KIND_CONE)
        status = element_guess_cone(&kept, f->axis, &element, error);
    if (status == STATUS_OK)
        f->feature = is_sized && element_is_round(kind)
                         ? bent_to_radius(f, element, &kept)
                         : element_feature(&element, scan, f->result->outliers);
    return status;
}

/* Fits the points' shadow on a plane across the axis, and lifts that to their mean height. */
static Status fit_along_axis(Fitting *f, Error *error) {
    const Scan *scan = f->problem->scan;
    Scan shadow = {.count = scan->count,
                   .dim = 2,
                   .coordinates = malloc(2 * scan->count * sizeof(double)),
                   .weights = scan->weights};
    if (!shadow.coordinates)
        return FAIL_NO_MEMORY(error);
    const Vec3 origin = scan_point(scan, 0);
    const Vec3 x = vec3_perpendicular(f->axis), y = vec3_cross(f->axis, x);
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 p = vec3_sub(scan_point(scan, i), origin);
        vec3_store((Vec3){vec3_dot(p, x), vec3_dot(p, y), 0}, shadow.coordinates + 2 * i, 2);
    }
    const Status status =
        fit_feature(f, f->kind == KIND_ELLIPSE ? KIND_ELLIPSE : KIND_CIRCLE, &shadow, error);
    free(shadow.coordinates);
    Spread spread;
    if (status != STATUS_OK || !spread_measure(&f->kept, &spread))
        return status;
    Feature *feature = &f->feature;
    const double height = vec3_dot(vec3_sub(spread.centroid, origin), f->axis);
    const Vec3 across = vec3_add_scaled(vec3_scale(x, feature->origin.x), feature->origin.y, y);
    feature->origin = vec3_add(origin, vec3_add_scaled(across, height, f->axis));
    feature->x = vec3_add_scaled(vec3_scale(x, feature->x.x), feature->x.y, y);
    feature->dim = 3;
    feature->reach = spread.size;
    feature->type = f->kind == KIND_CYLINDER ? MODEL_CYLINDER : feature->type;
    feature_aim(feature, f->axis);
    return STATUS_OK;
}

static Status fit_once(Fitting *f, Error *error) {
    f->result->warnings.count = 0;
    return is_seen_along(f->kind, f->axis) ? fit_along_axis(f, error)
                                           : fit_feature(f, f->kind, f->problem->scan, error);
}

/* The points stand off their plane, or fill it: a tall, narrow strip lies in a plane along its
 * axis. */
static bool is_far_from_a_ring(const Fitting *f) {
    Spread spread;
    if (!spread_measure(&f->kept, &spread))
        return false;
    const double miss = sqrt(feature_modes(&f->feature, 0, &f->kept, f->observer).cost);
    return spread.widths[2] > THICK_SLICE * spread.widths[1] ||
           (miss > FILLED * spread.widths[1] && spread.widths[2] > FLAT_SLICE * spread.widths[1]);
}

/* A circle's plane is the points' own, unless they are a slice too thick to show it. */
static Status mind_thick_slice(Fitting *f, Status first, Error *error) {
    Error failure;
    Status status = slice_axis(&f->kept, f->observer, &f->axis, &failure);
    if (status != STATUS_OK)
        *error = failure;
    else
        status = is_given(f->axis) ? fit_once(f, error) : first;
    if (status == STATUS_OK && is_given(f->axis))
        warnings_add(&f->result->warnings, "thick_section",
                     "The points are a thick slice of a cylinder, so the circle is taken across "
                     "that cylinder's axis. Give `direction` to choose the plane.");
    else if (status == STATUS_OK && is_far_from_a_ring(f))
        warnings_add(&f->result->warnings, "thick_section",
                     "The points are no thin ring in one plane, so the circle's plane and radius "
                     "are in doubt. Give `direction`, or use `kind=cylinder`.");
    return status;
}

/* A tip and one rim leave a cone's tilt all but free. */
static Status mind_single_rim(Fitting *f, Status first, Error *error) {
    Error failure;
    Status status = rim_axis(&f->kept, f->observer, &f->axis, &failure);
    if (status != STATUS_OK)
        *error = failure;
    else
        status = is_given(f->axis) ? fit_once(f, error) : first;
    if (status == STATUS_OK && is_given(f->axis))
        warnings_add(&f->result->warnings, "poorly_determined",
                     "The points are one rim and one place off its plane, so the cone's axis is "
                     "taken at right angles to the rim. Measure a second section to check it.");
    return status;
}

static Status fit_least_squares(Fitting *f, Error *error) {
    const Status status = fit_once(f, error);
    if (is_given(f->axis) || f->kept.dim == 2 || (status != STATUS_OK && status != STATUS_INVALID))
        return status;
    return f->kind == KIND_CIRCLE ? mind_thick_slice(f, status, error)
           : f->kind == KIND_CONE ? mind_single_rim(f, status, error)
                                  : status;
}

static void aim(Feature *feature, Vec3 axis) {
    const bool is_plane_line = feature->type == MODEL_LINE && feature->dim == 2;
    if (feature->type == MODEL_CONE && vec3_dot(axis, feature->z) < 0)
        feature->second = -feature->second;
    if (is_plane_line)
        feature->x = axis;
    feature_aim(feature, is_plane_line ? (Vec3){-axis.y, axis.x, 0} : axis);
}

/* Takes the feature from the balls' centres to the part, and to the given radius and direction. */
static Status hold(Fitting *f, Freedoms *held, Error *error) {
    const FormOptions *form = &f->problem->options->form;
    Feature *feature = &f->feature;
    if (is_given(f->axis)) {
        aim(feature, f->axis);
        *held |= FREEDOM(TURN_X) | FREEDOM(TURN_Y);
    }
    feature->offset = form->side == FEATURE_INNER ? -form->probe_radius : form->probe_radius;
    feature_grow(feature, -feature->offset);
    if (form->radius > 0) {
        *(f->kind == KIND_TORUS ? &feature->second : &feature->radius) = form->radius;
        *held |= f->kind == KIND_TORUS ? FREEDOM(SECOND) : FREEDOM(RADIUS);
    }
    if (form->probe_radius > 0 && !feature_is_proper(feature))
        return FAIL(error, STATUS_INVALID, "probe_radius",
                    "The balls' centres lie on a %s too small for a `probe_radius` of %g on an "
                    "outer feature.",
                    primitive_name(f->kind), form->probe_radius);
    if ((!*held && !(form->probe_radius > 0 && f->kind == KIND_ELLIPSE)) ||
        feature_is_axis(feature))
        return STATUS_OK;
    feature_refine(&f->kept, f->observer, *held, HELD_STEPS, feature);
    return soundness_judge_feature(f->kind, feature, *held, &f->kept, f->observer,
                                   &f->result->warnings, error);
}

static Status fit_and_evaluate(Fitting *f, Error *error) {
    const Scan *scan = f->problem->scan;
    if (f->problem->options->outliers > 0) {
        f->result->outliers = calloc(scan->count, sizeof *f->result->outliers);
        f->kept.weights = SCRATCH(&f->scratch, double, scan->count);
        if (!f->result->outliers || f->scratch.failed)
            return FAIL_NO_MEMORY(error);
    }
    Freedoms held = 0;
    Status status = fit_least_squares(f, error);
    if (status == STATUS_OK)
        status = hold(f, &held, error);
    if (status != STATUS_OK)
        return status;
    observer_report(f->observer, (Progress){0.6, "measuring form", 1, NAN}, NULL);
    return size_form_evaluate(f->problem, &f->kept, f->feature, held, f->observer, f->result,
                              error);
}

Status primitive_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                     Error *error) {
    observer_report(observer, (Progress){0, "fitting", 0, NAN}, NULL);
    Fitting fitting = {.problem = problem,
                       .observer = observer,
                       .result = result,
                       .kind = problem->options->kind,
                       .axis = vec3_unit(problem->options->form.direction),
                       .kept = *problem->scan};
    const Status status = fit_and_evaluate(&fitting, error);
    scratch_free(&fitting.scratch);
    if (status == STATUS_OK)
        observer_report(observer, (Progress){0.9, "measuring", 1, NAN}, &result->model);
    return status;
}
