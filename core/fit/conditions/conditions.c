#include "fit/conditions/conditions.h"

#include "fit/conditions/refinement.h"
#include "fit/curve/curve_auto.h"

#include <string.h>

enum { MOST_THROUGH = FIT_MAX_CURVE_CONTROL / 2, END_PINS = 4 };
/* To pass through every point, the free fit first keeps within this share of the scan's size. */
static const double NEARLY_THROUGH = 1e-4;
static const double SMOOTH_SEAM =
    1e-6; /* the relative jump of a derivative that is only rounding */

static bool is_periodic(const FitOptions *options) {
    return options->kind == KIND_FUNCTION && options->closed;
}

bool conditions_are_given(const FitOptions *options) {
    const Conditions *conditions = &options->conditions;
    return conditions->through_all || conditions->through_count > 0 || conditions->shape ||
           is_periodic(options);
}

static size_t through_count(const FitProblem *problem) {
    const Conditions *conditions = &problem->options->conditions;
    return conditions->through_all ? problem->scan->count : conditions->through_count;
}

/* The largest extent of the values that the spline gives, and their centre. */
static double extent_of(const FitProblem *problem, Vec3 *centre) {
    Vec3 low, high;
    scan_bounds(problem->scan, &low, &high);
    *centre = vec3_scale(vec3_add(low, high), 0.5);
    if (problem->options->kind != KIND_FUNCTION)
        return vec3_distance(low, high);
    *centre = (Vec3){centre->y, 0, 0};
    return high.y - low.y > 1e-100 ? high.y - low.y : max_double(fabs(low.y), 1);
}

static FitOptions free_options(const FitProblem *problem) {
    FitOptions options = *problem->options;
    options.conditions = (Conditions){0};
    if (is_periodic(&options))
        options.closed = options.has_domain = false;
    Vec3 centre;
    if (problem->options->conditions.through_all && options.control_points[0] == 0) {
        const double near = NEARLY_THROUGH * extent_of(problem, &centre);
        options.tolerance = options.tolerance > 0 ? min_double(options.tolerance, near) : near;
        options.pin_ends |= options.kind == KIND_CURVE && !options.closed;
    }
    return options;
}

static Status check_shape(const FitOptions *options, Error *error) {
    const unsigned shape = options->conditions.shape;
    if (shape & SHAPE_RISING && shape & SHAPE_FALLING)
        return FAIL(error, STATUS_INVALID, "shape", "A `shape` cannot be both rising and falling.");
    if (shape & SHAPE_CONVEX && shape & SHAPE_CONCAVE)
        return FAIL(error, STATUS_INVALID, "shape",
                    "A `shape` cannot be both convex and concave; for a straight line use kind "
                    "`line`.");
    if (is_periodic(options) && shape & ~(unsigned)SHAPE_NONNEGATIVE)
        return FAIL(error, STATUS_INVALID, "shape",
                    "A `closed` function comes back to where it began, so its `shape` can only be "
                    "nonnegative.");
    return STATUS_OK;
}

static Status check_through(const FitProblem *problem, Error *error) {
    const Conditions *conditions = &problem->options->conditions;
    if (through_count(problem) > MOST_THROUGH)
        return FAIL(error, STATUS_INVALID, "through",
                    "A model can pass `through` at most %d points, not %zu. Give a `tolerance` "
                    "instead.",
                    MOST_THROUGH, through_count(problem));
    for (size_t n = 0; n < conditions->through_count; n++)
        if (conditions->through[n] >= problem->scan->count)
            return FAIL(error, STATUS_INVALID, "through",
                        "`through` names point %zu, but the points are numbered from 0 to %zu.",
                        conditions->through[n], problem->scan->count - 1);
    if (conditions->through_all && problem->options->outliers > 0)
        return FAIL(
            error, STATUS_INVALID, "through",
            "A model that passes `through` all points has no `outliers`: give one of them.");
    return STATUS_OK;
}

Status conditions_check(const FitProblem *problem, Error *error) {
    FitOptions options = *problem->options;
    Status status = check_shape(&options, error);
    if (status == STATUS_OK)
        status = check_through(problem, error);
    options.closed &= options.kind != KIND_FUNCTION;
    return status == STATUS_OK ? curve_auto_check(&(FitProblem){&options, problem->scan}, error)
                               : status;
}

/* The derivatives that a closed curve already has in common at its ends: not all at a corner. */
static int seam_orders_of(const FitOptions *options, const Curve *spline) {
    if (is_periodic(options) || !spline->closed)
        return is_periodic(options) ? spline->degree : 0;
    Vec3 start[SPLINE_MAX_ORDER], end[SPLINE_MAX_ORDER];
    curve_derivatives(spline, curve_start(spline), spline->degree, start);
    curve_derivatives(spline, curve_end(spline), spline->degree, end);
    int orders = 1;
    while (orders < spline->degree &&
           vec3_distance(start[orders], end[orders]) <=
               SMOOTH_SEAM * (vec3_norm(start[orders]) + vec3_norm(start[1])))
        orders++;
    return orders;
}

/* The points to pass through, each at its foot, and the end conditions that the free fit keeps. */
static size_t list_pins(const FitProblem *problem, const Amendment *amendment, FitResult *result,
                        Pin *pins) {
    const FitOptions *options = problem->options;
    const Curve *spline = amendment->free_fit;
    size_t count = 0;
    for (; count < through_count(problem); count++) {
        const size_t index =
            options->conditions.through_all ? count : options->conditions.through[count];
        pins[count] =
            (Pin){result->deviations.parameters[index], 0, amendment_point(amendment, index)};
        if (result->outliers)
            result->outliers[index] = false;
    }
    for (int end = 0; end < 2; end++) {
        const double t = end ? curve_end(spline) : curve_start(spline);
        Vec3 jet[2];
        curve_derivatives(spline, t, 1, jet);
        if (options->pin_ends && !options->conditions.through_all)
            pins[count++] = (Pin){t, 0, amendment_scaled(amendment, jet[0])};
        if (vec3_norm(end ? options->end_tangent : options->start_tangent) > 0)
            pins[count++] = (Pin){t, 1, vec3_scale(jet[1], 1 / amendment->scale)};
    }
    return count;
}

static Status refuse(const FitProblem *problem, const Candidate *best, Error *error) {
    const FitOptions *options = problem->options;
    const char *field = through_count(problem) > 0  ? "through"
                        : options->conditions.shape ? "shape"
                                                    : "closed";
    const char *cause =
        options->control_points[0]  ? "`control_points` leaves too little freedom, or they "
                                      "contradict each other"
        : options->conditions.shape ? "the points or ends that it must keep go against its `shape`"
        : options->kind == KIND_FUNCTION
            ? "two points that it must keep have one x, or lie a period apart, but differ in y"
            : "two points that it must keep lie side by side across the curve";
    return FAIL(error, STATUS_INVALID, field,
                "No model of up to %zu control points meets all conditions: %s.",
                best->spline.count, cause);
}

static void drop_warning(Warnings *warnings, const char *code) {
    size_t kept = 0;
    for (size_t i = 0; i < warnings->count; i++)
        if (strcmp(warnings->items[i].code, code) != 0)
            warnings->items[kept++] = warnings->items[i];
    warnings->count = kept;
}

/* What the free fit said of a tolerance that was not the user's, or that now holds, no longer does.
 */
static void review_warnings(const FitOptions *options, const Candidate *best, Warnings *warnings) {
    if (options->conditions.through_all) {
        drop_warning(warnings, "tolerance_near_noise");
        drop_warning(warnings, "sparse_points");
    }
    if (options->tolerance == 0 || best->worst <= options->tolerance)
        drop_warning(warnings, "tolerance_not_met");
    else
        warnings_add(warnings, "tolerance_not_met",
                     "The tolerance of %.4g is not met: the points go against the conditions, and "
                     "the nearest model found that obeys them is %.4g from one.",
                     options->tolerance, best->worst);
}

static void search(const FitOptions *options, const FitResult *result, Amendment *amendment,
                   Candidate *best) {
    const Curve *free_fit = amendment->free_fit;
    const bool kept =
        metrics_summarise(&result->model, &result->deviations, result->outliers, 0).max_deviation <=
        options->tolerance;
    Refinement refinement = {.domain = {curve_start(free_fit), curve_end(free_fit)},
                             .tolerance = kept ? options->tolerance : 0,
                             .sized = options->control_points[0] > 0};
    if (is_periodic(options) && options->has_domain)
        memcpy(refinement.domain, options->domain, sizeof refinement.domain);
    refinement_run(amendment, &refinement, best);
    if (amendment->status != STATUS_OK || refinement.tolerance == 0 ||
        best->worst <= refinement.tolerance || best->breach > AMENDMENT_EXACT)
        return;
    /* A tolerance that is out of reach is not chased: the least squares say more. */
    candidate_free(best);
    refinement.tolerance = 0;
    refinement_run(amendment, &refinement, best);
}

static Status amend(const FitProblem *problem, const Observer *observer, Scratch *scratch,
                    FitResult *result, Error *error) {
    const FitOptions *options = problem->options;
    const size_t count = problem->scan->count;
    Amendment amendment = {.scan = problem->scan,
                           .outliers = result->outliers,
                           .observer = observer,
                           .free_fit = &result->model.curve,
                           .wishes = SCRATCH(scratch, Wish, count),
                           .parameters = SCRATCH(scratch, double, count),
                           .distances = SCRATCH(scratch, double, count)};
    Pin *pins = SCRATCH(scratch, Pin, through_count(problem) + END_PINS);
    if (!pins || scratch->failed)
        return FAIL_NO_MEMORY(error);
    amendment.scale = extent_of(problem, &amendment.origin);
    amendment.rules = (Rules){.pins = pins,
                              .pin_count = list_pins(problem, &amendment, result, pins),
                              .seam_orders = seam_orders_of(options, amendment.free_fit),
                              .shape = options->conditions.shape,
                              .zero = -amendment.origin.x / amendment.scale};
    Candidate best = {0};
    search(options, result, &amendment, &best);
    const Status status = amendment.status == STATUS_CANCELLED ? FAIL_CANCELLED(error)
                          : amendment.status != STATUS_OK      ? FAIL_NO_MEMORY(error)
                          : !(best.breach <= AMENDMENT_EXACT)  ? refuse(problem, &best, error)
                                                               : STATUS_OK;
    if (status == STATUS_OK) {
        review_warnings(options, &best, &result->warnings);
        const Curve free_fit = result->model.curve;
        result->model.curve = best.spline;
        best.spline = free_fit;
        deviations_free(&result->deviations);
    }
    candidate_free(&best);
    return status;
}

Status conditions_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error) {
    if (!conditions_are_given(problem->options))
        return curve_auto_fit(problem, observer, result, error);
    const FitOptions options = free_options(problem);
    Status status = curve_auto_fit(&(FitProblem){&options, problem->scan}, observer, result, error);
    if (status == STATUS_OK && !result->deviations.distances)
        status =
            deviations_measure(&result->model, problem->scan, observer, &result->deviations, error);
    Scratch scratch = {0};
    if (status == STATUS_OK)
        status = amend(problem, observer, &scratch, result, error);
    scratch_free(&scratch);
    return status;
}
