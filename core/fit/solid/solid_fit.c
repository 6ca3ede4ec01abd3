#include "fit/solid/solid_fit.h"

#include "base/order.h"
#include "fit/solid/freeform/layout/free_borders.h"
#include "fit/solid/mesh/mesher.h"
#include "fit/solid/regions/patchwork.h"
#include "fit/solid/regions/segmentation.h"
#include "fit/solid/regions/tidying.h"
#include "fit/solid/relations/snapping.h"
#include "fit/solid/repair/rounds.h"
#include "fit/solid/solid_limits.h"

#include <stdlib.h>

/* Shares of the progress at which stages end. */
#define MESHED 0.45
#define SEGMENTED 0.6
/* Without a tolerance: the larger of this share of the size and so many standard deviations. */
#define DEFAULT_TOLERANCE 1e-3
#define DEFAULT_IN_NOISE 7.0
/* Faces are not made to follow the noise, nor detail below this share of the size. */
#define FINEST_IN_NOISE 3.0
#define FINEST_TOLERANCE 1e-6
/* A smaller angle at a seam, in degrees, is not worth a warning. */
#define VISIBLE_KINK 1.0

Status solid_check(const FitProblem *problem, Error *error) {
    const Scan *scan = problem->scan;
    if (scan->dim != 3)
        return FAIL(error, STATUS_INVALID, "points", "A solid needs points with 3 coordinates.");
    if (scan->count < SOLID_MIN_POINTS)
        return FAIL(error, STATUS_INVALID, "points",
                    "A solid needs at least %d points; there are %zu.", SOLID_MIN_POINTS,
                    scan->count);
    if (scan->count > SOLID_MAX_POINTS)
        return FAIL(error, STATUS_TOO_LARGE, "points",
                    "A solid takes at most %d points; there are %zu.", SOLID_MAX_POINTS,
                    scan->count);
    return STATUS_OK;
}

size_t solid_fit_bytes(const Scan *scan) {
    /* Two solids' deviations, and the charts, B-reps and tessellations of a round. */
    enum { POINT = 120, ROUND = 192 << 20 };
    return scan_mesh_bytes(scan->count, scan->triangle_count) + POINT * scan->count + ROUND;
}

static double working_tolerance(const FitOptions *options, const ScanMesh *mesh) {
    if (options->tolerance == 0)
        return max_double(DEFAULT_TOLERANCE * mesh->size, DEFAULT_IN_NOISE * mesh->noise);
    if (options->tolerance < FINEST_IN_NOISE * mesh->noise)
        return DEFAULT_IN_NOISE * mesh->noise;
    return max_double(options->tolerance, FINEST_TOLERANCE * mesh->size);
}

/* Sets aside the points beyond the tolerance, the farthest first. False without memory. */
static bool flag_outliers(FitResult *result, double tolerance, size_t most) {
    const Deviations *deviations = &result->deviations;
    size_t count = 0;
    for (size_t i = 0; i < deviations->count; i++)
        count += fabs(deviations->distances[i]) > tolerance;
    if (most == 0 || count == 0)
        return true;
    Ranked *far = malloc(count * sizeof *far);
    result->outliers = calloc(deviations->count, sizeof(bool));
    const bool ready = far && result->outliers;
    for (size_t i = 0, k = 0; ready && i < deviations->count; i++)
        if (fabs(deviations->distances[i]) > tolerance)
            far[k++] = (Ranked){.key = -fabs(deviations->distances[i]), .index = i};
    if (ready)
        sort_ranked(far, count);
    for (size_t k = 0; ready && k < min_size(count, most); k++)
        result->outliers[far[k].index] = true;
    free(far);
    return ready;
}

static void warn_of_scan(const ScanMesh *mesh, const FitProblem *problem, size_t spare_points,
                         size_t far_count, Warnings *warnings) {
    const FitOptions *options = problem->options;
    const size_t point_count = problem->scan->count;
    if (mesh->hole_count > 0)
        warnings_add(warnings, "holes_filled",
                     "Nothing was measured in %zu place%s, with an area of %.4g (%.2g%% of the "
                     "whole). The solid is closed there by a guess.",
                     mesh->hole_count, mesh->hole_count == 1 ? "" : "s", mesh->invented_area,
                     100 * mesh->invented_area / mesh->area);
    if (!mesh->closed)
        warnings_add(warnings, "open_shell",
                     "The scan does not cover the object from all sides, so the model is an open "
                     "shell.");
    if (mesh->stray_count > spare_points && far_count > spare_points)
        warnings_add(warnings, "stray_points",
                     "%zu points are dust or stray pieces, and the solid leaves them out. "
                     "`outliers=%.2g` sets them aside.",
                     mesh->stray_count,
                     min_double(0.2, 1.5 * (double)far_count / (double)point_count));
    if (options->tolerance > 0 && options->tolerance < FINEST_IN_NOISE * mesh->noise)
        warnings_add(warnings, "tolerance_below_noise",
                     "The tolerance of %.4g is too small for the scan's noise, whose standard "
                     "deviation is about %.3g. Try `tolerance=%.2g`.",
                     options->tolerance, mesh->noise, DEFAULT_IN_NOISE * mesh->noise);
}

static void warn_of_solid(const BuiltSolid *built, Warnings *warnings) {
    if (built->patch_count + built->facet_count > 0)
        warnings_add(warnings, "faces_fell_back",
                     "Where faces could not be joined soundly, %zu free-form patches and %zu flat "
                     "facets stand in for them.",
                     built->patch_count, built->facet_count);
    if (built->kink * 180 / PI > VISIBLE_KINK)
        warnings_add(warnings, "faces_not_tangent",
                     "Where the scan is smooth, free-form faces meet at angles of up to %.1f "
                     "degrees.",
                     built->kink * 180 / PI);
    if (built->crosses_itself)
        warnings_add(warnings, "self_intersection",
                     "The scanned surface passes through itself, and so does the solid. CAD may "
                     "refuse to cut it.");
}

/* Whether faces are tangent shows only once the relations hold. False without memory. */
static bool find_faces(Regions *regions) {
    if (!segment_mesh(regions) || !snap_surfaces(regions) || !drop_patchwork(regions))
        return false;
    if (regions->exact)
        return true;
    const bool tidied = straighten_free_borders(regions) && absorb_crumbs(regions);
    remove_pinches(regions, true);
    return tidied;
}

static Status fit_mesh(const FitProblem *problem, const ScanMesh *mesh, const Observer *observer,
                       FitResult *result, Error *error) {
    const FitOptions *options = problem->options;
    const double tolerance = working_tolerance(options, mesh);
    const size_t spare = (size_t)(options->outliers * (double)problem->scan->count);
    const size_t for_charts = spare > mesh->stray_count ? (spare - mesh->stray_count) / 2 : 0;
    observer_report(observer, (Progress){.fraction = MESHED, .phase = "segmenting", .best = NAN},
                    NULL);
    Labelling labelling;
    BuiltSolid built = {0};
    const bool labelled =
        labelling_create(&labelling, mesh, problem->scan, tolerance, for_charts, observer) &&
        find_faces(&labelling.regions);
    Status status = !labelled ? FAIL_NO_MEMORY(error)
                    : observer_stop(observer) == STOP_CANCEL
                        ? FAIL_CANCELLED(error)
                        : build_solid(&labelling, spare, SEGMENTED, &built, error);
    labelling_free(&labelling);
    result->model = built.model;
    result->deviations = built.deviations;
    if (status != STATUS_OK)
        return status;
    result->noise = mesh->noise;
    warn_of_scan(mesh, problem, spare, built.far_count, &result->warnings);
    warn_of_solid(&built, &result->warnings);
    return flag_outliers(result, options->tolerance > 0 ? options->tolerance : tolerance, spare)
               ? STATUS_OK
               : FAIL_NO_MEMORY(error);
}

Status solid_fit(const FitProblem *problem, const Observer *observer, FitResult *result,
                 Error *error) {
    ScanMesh mesh;
    Status status = scan_mesh_create(&mesh, problem->scan, problem->options->tolerance, observer,
                                     MESHED, error);
    if (status == STATUS_OK)
        status = fit_mesh(problem, &mesh, observer, result, error);
    scan_mesh_free(&mesh);
    return status;
}
