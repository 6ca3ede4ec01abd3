/* In the order of the trade: outliers are gone already; then filter, associate, and judge. */
#include "fit/primitive/size_form.h"

#include "fit/primitive/extent.h"
#include "inspect/form/profile_filter.h"
#include "inspect/form/uncertainty.h"
#include "inspect/form/zone.h"

/* With fewer points to a cutoff length, the filter passes much of what it should stop. */
enum { POINTS_A_WAVE = 7, REFINE_STEPS = 30 };

static Status check_flat_options(const FitProblem *problem, Error *error) {
    const FormOptions *form = &problem->options->form;
    const bool is_line = problem->options->kind == KIND_LINE;
    if (problem->scan->dim == 2 && vec3_norm(form->direction) > 0 && !is_line)
        return FAIL(
            error, STATUS_INVALID, "direction",
            "`direction` is the normal of a shape in space; these points lie in the plane.");
    if (problem->scan->dim == 2 && form->direction.z != 0)
        return FAIL(error, STATUS_INVALID, "direction", "`direction` leaves the points' plane.");
    const bool touches = form->association >= ASSOCIATION_INSCRIBED;
    const char *name = form->probe_radius > 0        ? "probe_radius"
                       : form->filter_wavelength > 0 ? "filter_wavelength"
                       : touches                     ? "association"
                                                     : NULL;
    if (problem->scan->dim == 3 && is_line && name)
        return FAIL(error, STATUS_INVALID, name,
                    "This `%s` needs a line with two sides: send its points in 2D.", name);
    return STATUS_OK;
}

static bool has_no_inside(Kind kind) {
    return kind == KIND_LINE || kind == KIND_PLANE;
}

Status size_form_check(const FitProblem *problem, Error *error) {
    const FormOptions *form = &problem->options->form;
    const Kind kind = problem->options->kind;
    const bool touches = form->association >= ASSOCIATION_INSCRIBED;
    if (form->probe_radius > 0 && form->side == FEATURE_UNSTATED)
        return FAIL(error, STATUS_INVALID, "feature",
                    "`probe_radius` needs `feature`: inner for a bore, outer for a shaft.");
    if (form->probe_radius == 0 && form->side != FEATURE_UNSTATED)
        return FAIL(
            error, STATUS_INVALID, "feature",
            "`feature` says on which side the probe's ball was, so it needs `probe_radius`.");
    if (form->filter_upr > 0 && form->filter_wavelength > 0)
        return FAIL(error, STATUS_INVALID, "filter_wavelength",
                    "`filter_upr` and `filter_wavelength` both set the cutoff: give one of them.");
    if (touches && (kind == KIND_CONE || kind == KIND_TORUS || kind == KIND_ELLIPSE))
        return FAIL(error, STATUS_INVALID, "association",
                    "A shape with two sizes has no one largest or smallest: `association` must be "
                    "least_squares or minimum_zone.");
    if (form->radius > 0 && (touches || form->diameter_limits[1] > 0))
        return FAIL(error, STATUS_INVALID, "radius",
                    "`radius` holds the size, which %s is to find from the points.",
                    touches ? "this `association`" : "`diameter_limits`");
    if (form->radius > 0 && form->side == FEATURE_INNER && form->radius <= form->probe_radius)
        return FAIL(error, STATUS_INVALID, "probe_radius",
                    "A ball of this `probe_radius` does not fit into this `radius`.");
    return check_flat_options(problem, error);
}

/* One evaluation. `profile` is the kept points, moved onto the filtered profile if there is one. */
typedef struct {
    const FitProblem *problem;
    const FormOptions *options;
    const Observer *observer;
    FitResult *result;
    const Scan *kept;
    Scan profile;
    Feature feature;
    Freedoms held;
    Motion motions[ZONE_DRAWS];
    size_t motion_count;
} Evaluation;

/* The feature's model, and the feature again at the place that the model names. */
static void settle_model(Evaluation *e) {
    e->result->model = feature_model(&e->feature);
    extent_fit(&e->result->model, e->problem->scan, e->result->outliers);
    if (e->feature.type == MODEL_CYLINDER || e->feature.type == MODEL_ELLIPSE)
        e->feature = feature_of_model(&e->result->model, e->feature.reach);
}

static Status filter_profile(Evaluation *e, Scratch *scratch, Error *error) {
    const Scan *scan = e->kept;
    const size_t dim = (size_t)scan->dim;
    double *positions = SCRATCH(scratch, double, (dim * scan->count));
    double *deviations = SCRATCH(scratch, double, scan->count);
    if (scratch->failed)
        return FAIL_NO_MEMORY(error);
    const Status status =
        profile_deviations(&e->result->model, scan, NULL, e->options, positions, deviations, error);
    if (status != STATUS_OK)
        return status;
    e->profile.coordinates = positions; /* which have served */
    size_t count = 0;
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 point = scan_point(scan, i);
        const double change = deviations[i] - feature_distance(&e->feature, point, NULL);
        vec3_store(vec3_add_scaled(point, change, feature_normal(&e->feature, point)),
                   e->profile.coordinates + i * dim, scan->dim);
        count += scan_weight(scan, i) > 0;
    }
    const double density = (double)count / profile_waves(&e->result->model, e->options);
    if (density < POINTS_A_WAVE)
        warnings_add(&e->result->warnings, "filter_undersampled",
                     "There are %.2g points to a cutoff length. With fewer than %d, the filter "
                     "leaves in much of what it should take out.",
                     density, POINTS_A_WAVE);
    feature_refine(&e->profile, e->observer, e->held, REFINE_STEPS, &e->feature);
    return STATUS_OK;
}

static Status associate(Evaluation *e, Error *error) {
    const Association association = e->options->association;
    const bool is_flat = has_no_inside(e->problem->options->kind);
    const Modes modes = feature_modes(&e->feature, feature_freedoms(&e->feature) & ~e->held,
                                      &e->profile, e->observer);
    const double spare = (double)modes.points - (double)modes.count;
    const ZoneRequest request = {
        .association = is_flat ? ASSOCIATION_MINIMUM_ZONE : association,
        .held = e->held,
        .motions = spare > 0 ? e->motions : NULL,
        .noise = sqrt(modes.cost * (double)modes.points / max_double(spare, 1))};
    Zone zone;
    const Status status = zone_find(&e->feature, &request, &e->profile, e->observer, &zone, error);
    if (status != STATUS_OK)
        return status;
    e->feature = zone.feature;
    e->motion_count = request.motions ? ZONE_DRAWS : 0;
    /* A flat shape touches its points as a wall of their zone. */
    if (is_flat && association != ASSOCIATION_MINIMUM_ZONE)
        feature_grow(&e->feature, (association == ASSOCIATION_INSCRIBED ? -0.5 : 0.5) * zone.width);
    return STATUS_OK;
}

/* Form is a matter of the points alone: whatever the options hold is free here. */
static Status measure_zone(const Evaluation *e, Error *error) {
    Feature start = e->feature;
    if (e->held)
        feature_refine(&e->profile, e->observer, 0, REFINE_STEPS, &start);
    Zone zone;
    const Status status = zone_find(&start, &(ZoneRequest){.association = ASSOCIATION_MINIMUM_ZONE},
                                    &e->profile, e->observer, &zone, error);
    if (status == STATUS_OK) {
        e->result->form.zone = zone.width;
        e->result->form.contacts = zone.contacts;
    }
    return status;
}

static LimitCheck check_limits(double value, double low, double high) {
    const Verdict verdict = value >= low && value <= high ? VERDICT_PASS : VERDICT_FAIL;
    return (LimitCheck){
        .verdict = high > 0 ? verdict : VERDICT_NONE, .value = value, .limits = {low, high}};
}

static void give_verdict(const Evaluation *e) {
    FormReport *form = &e->result->form;
    const double *limits = e->options->diameter_limits;
    const double radius = e->feature.type == MODEL_TORUS ? e->feature.second : e->feature.radius;
    form->zone_check = check_limits(form->zone, 0, e->options->form_tolerance);
    form->diameter_check = check_limits(2 * radius, limits[0], limits[1]);
    e->result->verdict = form->zone_check.verdict > form->diameter_check.verdict
                             ? form->zone_check.verdict
                             : form->diameter_check.verdict;
    if (form->zone_check.verdict != VERDICT_NONE &&
        form->zone <= 100 * feature_rounding(&e->feature) &&
        e->kept->count <= (size_t)__builtin_popcount(feature_freedoms(&e->feature)))
        warnings_add(&e->result->warnings, "poorly_determined",
                     "So few points always lie on such a shape, so they say nothing of its form.");
}

static Status evaluate(Evaluation *e, Scratch *scratch, Error *error) {
    settle_model(e);
    const bool is_filtered = form_has_filter(e->options);
    const bool is_associated = e->options->association != ASSOCIATION_LEAST_SQUARES;
    Status status = is_filtered ? filter_profile(e, scratch, error) : STATUS_OK;
    if (status == STATUS_OK)
        status = measure_zone(e, error);
    if (status == STATUS_OK && is_associated)
        status = associate(e, error);
    if (status != STATUS_OK)
        return status;
    if (is_filtered || is_associated)
        settle_model(e);
    e->result->form.present = true;
    e->result->form.uncertainty = uncertainty_of(
        &e->feature, e->held, (Motions){e->motions, e->motion_count}, e->kept, e->observer);
    give_verdict(e);
    return observer_stop(e->observer) == STOP_CANCEL ? FAIL_CANCELLED(error) : STATUS_OK;
}

Status size_form_evaluate(const FitProblem *problem, const Scan *kept, Feature feature,
                          Freedoms held, const Observer *observer, FitResult *result,
                          Error *error) {
    Evaluation evaluation = {.problem = problem,
                             .options = &problem->options->form,
                             .observer = observer,
                             .result = result,
                             .kept = kept,
                             .profile = *kept,
                             .feature = feature,
                             .held = held};
    Scratch scratch = {0};
    const Status status = evaluate(&evaluation, &scratch, error);
    scratch_free(&scratch);
    return status;
}
