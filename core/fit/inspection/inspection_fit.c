#include "fit/inspection/inspection_fit.h"

#include "inspect/inspection.h"

#include <stdlib.h>
#include <string.h>

/* A table's corners count as the steps of a coarse curve up to this angle, in radians. */
static const double SMOOTH_TURN = 0.5;
/* A nominal's chords may take this share of the zone's width without a word. */
static const double CHORD_SHARE = 0.1;

/* With `tolerance` as limits. */
static InspectionOptions options_of(const FitProblem *problem) {
    InspectionOptions options = problem->options->inspection;
    const double tolerance = problem->options->tolerance;
    if (tolerance > 0) {
        options.has_limits = true;
        options.limits[0] = -tolerance;
        options.limits[1] = tolerance;
    }
    return options;
}

Status inspection_check(const FitProblem *problem, Error *error) {
    const InspectionOptions *options = &problem->options->inspection;
    if (!options->nominal[0])
        return FAIL(error, STATUS_INVALID, "nominal",
                    "An inspection needs the name of a `nominal`. Store one with PUT "
                    "/v1/nominals/{name}.");
    if (options->has_limits && problem->options->tolerance > 0)
        return FAIL(error, STATUS_INVALID, "limits",
                    "`tolerance` and `limits` both say what passes: give one of them.");
    if (options->region_dim > problem->scan->dim)
        return FAIL(error, STATUS_INVALID, "align_on",
                    "`align_on` has corners of 3 numbers; the points have 2.");
    return STATUS_OK;
}

static Status check_suits(const FitProblem *problem, const Nominal *nominal, Error *error) {
    const InspectionOptions options = options_of(problem);
    if (problem->scan->dim == 2 && !nominal->is_flat)
        return FAIL(
            error, STATUS_INVALID, "points",
            "The points have 2 coordinates, but the nominal is no profile in the x-y plane.");
    if (nominal->form == NOMINAL_CURVES && !nominal->is_flat && options.has_limits &&
        options.limits[0] != -options.limits[1])
        return FAIL(error, STATUS_INVALID, "limits",
                    "A curve in space has no sides, so its `limits` cannot be unequal. Give a "
                    "`tolerance`.");
    return STATUS_OK;
}

/* A chord of length l between two like turns of t lies about l t / 8 inside the curve. */
static double chord_error(const Nominal *nominal) {
    const Mesh *mesh = &nominal->mesh;
    double largest = 0, last_sag = 0;
    for (size_t i = 1; nominal->form == NOMINAL_CURVES && i < mesh->triangle_count; i++) {
        const Vec3 before = vec3_sub(mesh_corner(mesh, i - 1, 1), mesh_corner(mesh, i - 1, 0));
        const Vec3 after = vec3_sub(mesh_corner(mesh, i, 1), mesh_corner(mesh, i, 0));
        const double turn = atan2(vec3_norm(vec3_cross(before, after)), vec3_dot(before, after));
        const double shorter = min_double(vec3_norm(before), vec3_norm(after));
        const bool is_smooth =
            mesh->triangles[i][0] == mesh->triangles[i - 1][1] && turn < SMOOTH_TURN;
        const double sag = is_smooth ? shorter * turn / 8 : 0;
        largest = max_double(largest, min_double(sag, last_sag));
        last_sag = sag;
    }
    return largest;
}

static void warn_of_chords(const InspectionOptions *options, Warnings *warnings) {
    const double error = chord_error(&options->target->nominal) / options->scale;
    if (options->has_limits && error > CHORD_SHARE * (options->limits[1] - options->limits[0]))
        warnings_add(
            warnings, "nominal_coarse",
            "The nominal's points are joined by straight lines, which lie up to about %.2g "
            "from a smooth curve through them, and that counts as deviation. Fit a curve "
            "to them, and store that job as the nominal.",
            error);
}

Status inspection_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                      Error *error) {
    const InspectionOptions options = options_of(problem);
    if (!options.target)
        return FAIL(error, STATUS_INVALID, "nominal", "There is no nominal \"%s\".",
                    options.nominal);
    const InspectionProblem own = {.target = options.target,
                                   .scan = problem->scan,
                                   .options = &options,
                                   .scale = options.scale,
                                   .outlier_share = problem->options->outliers};
    Inspection inspection;
    Status status = check_suits(problem, &options.target->nominal, error);
    if (status == STATUS_OK)
        status = inspection_run(&own, observer, &inspection, &result->warnings, error);
    if (status != STATUS_OK)
        return status;
    result->model = (Model){
        .type = MODEL_ALIGNMENT, .dim = problem->scan->dim, .alignment = inspection.alignment};
    memcpy(result->model.alignment.name, options.nominal, sizeof options.nominal);
    memcpy(result->model.alignment.digest, options.digest, sizeof options.digest);
    result->deviations = inspection.deviations;
    result->outliers = inspection.outliers;
    warn_of_chords(&options, &result->warnings);
    return STATUS_OK;
}

static void count_in(ProfileFigures *figures, const InspectionOptions *options, double distance) {
    figures->lowest = figures->points ? min_double(figures->lowest, distance) : distance;
    figures->highest = figures->points ? max_double(figures->highest, distance) : distance;
    figures->points++;
    figures->sse += distance * distance;
    figures->has_limits = options->has_limits;
    figures->outside +=
        options->has_limits && !(distance >= options->limits[0] && distance <= options->limits[1]);
    const double middle = (options->limits[0] + options->limits[1]) / 2;
    figures->profile = max_double(figures->profile, 2 * fabs(distance - middle));
}

Status inspection_judge(const FitProblem *problem, FitResult *result, Error *error) {
    const InspectionOptions options = options_of(problem);
    const Deviations *deviations = &result->deviations;
    const Brep *brep = &options.target->nominal.brep;
    if (deviations->faces && !(result->faces = calloc(brep->face_count, sizeof *result->faces)))
        return FAIL_NO_MEMORY(error);
    result->face_count = deviations->faces ? brep->face_count : 0;
    for (size_t face = 0; face < result->face_count; face++)
        result->faces[face].type = brep->faces[face].surface.type;
    ProfileFigures *whole = &result->metrics.profile;
    for (size_t i = 0; i < deviations->count; i++) {
        if (result->outliers && result->outliers[i])
            continue;
        count_in(whole, &options, deviations->distances[i]);
        whole->beyond += deviations->beyond && deviations->beyond[i];
        if (deviations->faces)
            count_in(&result->faces[deviations->faces[i]].figures, &options,
                     deviations->distances[i]);
    }
    if (whole->beyond > 0)
        warnings_add(
            &result->warnings, "beyond_nominal",
            "%zu of %zu points lie past an open border of the nominal. They take no part in "
            "the alignment, and are judged by their distance from that border.",
            whole->beyond, whole->points);
    result->metrics.has_tolerance = false;
    result->verdict = !options.has_limits ? VERDICT_NONE
                      : whole->outside    ? VERDICT_FAIL
                                          : VERDICT_PASS;
    return STATUS_OK;
}
