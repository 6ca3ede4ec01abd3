/* The pose is found and fitted on a sample, then finished on all the points. */
#include "inspect/inspection.h"

#include "base/order.h"
#include "base/random.h"
#include "base/scratch.h"
#include "inspect/ambiguity.h"
#include "inspect/strays.h"
#include "inspect/zone_alignment.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLE_POINTS = 20000, SIGMA_PROBES = 1001, SELECTION_ROUNDS = 4 };

/* In standard deviations: how far noise may take a point past a border, and off the nominal. */
static const double NOISE_SIGMAS = 5;
/* Points this many medians from the scan's middle have no say in its centre and size. */
static const double FAR_MEDIANS = 10;
/* Shares of the scan's size: the least noise, and a usual distance that shows a wrong nominal. */
static const double LEAST_SIGMA = 1e-7, MISMATCH = 0.02;

typedef struct {
    const InspectionProblem *problem;
    Registration registration;
    Scan sample;  /* in random order */
    double sigma; /* the usual distance, as last selected */
    Warnings *warnings;
} Inspector;

static void report(const Inspector *inspector, const char *phase, double fraction) {
    observer_report(inspector->registration.observer,
                    (Progress){.fraction = fraction, .phase = phase, .best = NAN}, NULL);
}

/* One point from each of as many equal runs, shuffled. Points without weight are left out. */
static Scan draw_sample(const Scan *scan, Scratch *scratch) {
    size_t available = 0;
    for (size_t i = 0; i < scan->count; i++)
        available += scan_weight(scan, i) > 0;
    const size_t wanted = min_size(available, SAMPLE_POINTS), dim = (size_t)scan->dim;
    Scan sample = {.dim = scan->dim,
                   .coordinates = SCRATCH(scratch, double, wanted *dim),
                   .weights = SCRATCH(scratch, double, wanted)};
    Random random = random_seeded(1, 0);
    for (size_t run = 0, index = 0, rank = 0; !scratch->failed && run < wanted; run++) {
        const size_t first = run * available / wanted, next = (run + 1) * available / wanted;
        const size_t chosen = first + random_index(&random, next - first);
        while (scan_weight(scan, index) <= 0 || rank < chosen)
            rank += scan_weight(scan, index++) > 0;
        const size_t place = random_index(&random, ++sample.count);
        memmove(sample.coordinates + run * dim, sample.coordinates + place * dim,
                dim * sizeof(double));
        sample.weights[run] = sample.weights[place];
        vec3_store(scan_point(scan, index), sample.coordinates + place * dim, scan->dim);
        sample.weights[place] = scan_weight(scan, index);
    }
    return sample;
}

static Spread robust_spread(const Scan *sample, double scale) {
    const size_t count = min_size(sample->count, SIGMA_PROBES);
    double values[SIGMA_PROBES], middle[3];
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++)
            values[i] = vec3_axis(scan_point(sample, i), axis);
        middle[axis] = select_rank(values, count, count / 2);
    }
    for (size_t i = 0; i < count; i++)
        values[i] = vec3_distance(scan_point(sample, i), vec3_load(middle, 3));
    const double usual = select_rank(values, count, count * 3 / 4);
    Scatter scatter = {0};
    for (size_t i = 0; i < sample->count; i++)
        if (usual == 0 ||
            vec3_distance(scan_point(sample, i), vec3_load(middle, 3)) <= FAR_MEDIANS * usual)
            scatter_add(&scatter, vec3_scale(scan_point(sample, i), scale));
    Spread spread = scatter_spread(&scatter);
    spread.size = vec3_norm(vec3_load(spread.widths, 3));
    return spread;
}

static void set_freedoms(Inspector *inspector) {
    const InspectionProblem *problem = inspector->problem;
    Registration *registration = &inspector->registration;
    Freedoms *freedoms = &registration->freedoms;
    registration->in_plane = problem->scan->dim == 2;
    registration->level = registration->in_plane ? problem->target->nominal.low.z : 0;
    freedoms->locked = problem->options->align == ALIGN_NONE ? LOCK_ALL : problem->options->locked;
    freedoms->locked |= registration->in_plane ? LOCK_Z | LOCK_RX | LOCK_RY : 0;
    freedoms->spread = robust_spread(&inspector->sample, problem->scale);
    if (!(freedoms->spread.size > 0))
        freedoms->spread.size = problem->target->nominal.size;
    freedoms->centre = freedoms->spread.centroid;
    freedoms->centre.z += registration->level;
}

static bool is_in_region(const InspectionProblem *problem, Vec3 point) {
    const InspectionOptions *options = problem->options;
    for (int axis = 0; axis < options->region_dim; axis++) {
        const double at = vec3_axis(point, axis) / problem->scale;
        if (at < options->region[0][axis] || at > options->region[1][axis])
            return false;
    }
    return true;
}

static double usual_distance(const Placement *placement) {
    const size_t total = placement->scan->count, count = min_size(total, SIGMA_PROBES);
    double values[SIGMA_PROBES];
    for (size_t k = 0; k < count; k++)
        values[k] = fabs(placement->distances[k * total / count]);
    return max_double(MEDIAN_TO_SIGMA * select_rank(values, count, count / 2),
                      LEAST_SIGMA * placement->registration->freedoms.spread.size);
}

/* Decides which points of a measured placement align. Says how many do, and how many changed. */
static bool select_points(const Inspector *inspector, Placement *placement, size_t *active,
                          size_t *changed) {
    const InspectionProblem *problem = inspector->problem;
    const size_t most = (size_t)(problem->outlier_share * (double)placement->scan->count + 1e-9);
    const double noise = NOISE_SIGMAS * inspector->sigma, *given = problem->options->limits;
    const double limits[2] = {problem->options->has_limits ? given[0] * problem->scale : -noise,
                              problem->options->has_limits ? given[1] * problem->scale : noise};
    if (most > 0 && !placement_flag_strays(placement, limits, most))
        return false;
    *active = *changed = 0;
    for (size_t i = 0; i < placement->scan->count; i++) {
        const bool is_idle =
            (placement->flags[i] & (POINT_BEYOND | POINT_STRAY)) ||
            scan_weight(placement->scan, i) <= 0 ||
            !is_in_region(problem, pose_apply(&placement->pose, placement_point(placement, i)));
        *changed += is_idle != ((placement->flags[i] & POINT_IDLE) != 0);
        *active += !is_idle;
        placement->flags[i] =
            (uint8_t)((placement->flags[i] & ~POINT_IDLE) | (is_idle ? POINT_IDLE : 0));
    }
    return true;
}

/* Least squares on the points that align, chosen anew at each of up to `rounds` poses. */
static Status fit_selected(Inspector *inspector, Placement *placement, Pose pose, int rounds,
                           size_t *active, Error *error) {
    const bool is_sample = placement->scan == &inspector->sample;
    placement->overhang = is_sample ? INFINITY : NOISE_SIGMAS * inspector->sigma;
    placement->idles_beyond = true;
    Status status = placement_measure(placement, pose, error);
    placement->idles_beyond = false;
    for (int round = 0; round < rounds && status == STATUS_OK; round++) {
        if (is_sample) {
            inspector->sigma = usual_distance(placement);
            placement->overhang = NOISE_SIGMAS * inspector->sigma;
            status = placement_measure(placement, placement->pose, error);
        }
        size_t changed = 0;
        if (status == STATUS_OK && !select_points(inspector, placement, active, &changed))
            status = FAIL_NO_MEMORY(error);
        if (status != STATUS_OK || inspector->registration.freedoms.locked == LOCK_ALL ||
            (round > 0 && changed == 0))
            break;
        if (changed > 0)
            status = placement_measure(placement, placement->pose, error);
        if (status == STATUS_OK)
            status = placement_fit_squares(placement, error);
    }
    return status;
}

static Status find_pose(const Inspector *inspector, const Placement *sample, FoundPose *found,
                        Error *error) {
    const Registration *registration = &inspector->registration;
    *found = (FoundPose){.pose = freedoms_start(&registration->freedoms)};
    if (registration->freedoms.locked == LOCK_ALL)
        return STATUS_OK;
    const size_t count = sample->scan->count;
    Vec3 *points = malloc(count * sizeof *points);
    if (!points)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        points[i] = placement_point(sample, i);
    Status status = STATUS_OK;
    if (inspector->problem->options->align == ALIGN_LOCAL)
        found->pose = pose_descend(registration, points, count);
    else
        status = pose_search(registration, points, count, found, error);
    free(points);
    return status;
}

static Status align_sample(Inspector *inspector, Pose *pose, Error *error) {
    Placement sample;
    FoundPose found;
    size_t active = 0;
    Status status = placement_create(&sample, &inspector->registration, &inspector->sample,
                                     inspector->problem->scale)
                        ? find_pose(inspector, &sample, &found, error)
                        : FAIL_NO_MEMORY(error);
    report(inspector, "aligning", 0.6);
    if (status == STATUS_OK)
        status = fit_selected(inspector, &sample, found.pose, SELECTION_ROUNDS, &active, error);
    *pose = sample.pose;
    if (status == STATUS_OK && active > 0)
        status = ambiguity_warn(&sample, &found, inspector->warnings, error);
    placement_free(&sample);
    return status;
}

static void warn_of_mismatch(const Inspector *inspector) {
    const InspectionProblem *problem = inspector->problem;
    const double size = inspector->registration.freedoms.spread.size;
    const double nominal_size = vec3_norm(vec3_load(problem->target->spread.widths, 3));
    if (inspector->sigma > MISMATCH * min_double(size, nominal_size))
        warnings_add(inspector->warnings, "nominal_mismatch",
                     "Half of the points are more than %.3g off, and the scan is %.3g times the "
                     "nominal's size. It may be another part, a mirror image, in other `units`, or "
                     "not aligned.",
                     inspector->sigma / MEDIAN_TO_SIGMA / problem->scale, size / nominal_size);
}

/* Takes the placement's arrays. */
static bool hand_over(const Inspector *inspector, Placement *placement, Inspection *inspection) {
    const InspectionProblem *problem = inspector->problem;
    const size_t count = problem->scan->count;
    bool *beyond = malloc(count * sizeof *beyond);
    if (!beyond ||
        (problem->outlier_share > 0 && !(inspection->outliers = calloc(count, sizeof(bool))))) {
        free(beyond);
        return false;
    }
    Alignment *alignment = &inspection->alignment;
    *alignment = (Alignment){.border_margin = placement->overhang / problem->scale,
                             .nominal = &problem->target->nominal,
                             .scale = problem->scale};
    const Vec3 origin = pose_apply(&placement->pose, placement_origin(placement));
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            alignment->matrix[row][column] = vec3_axis(placement->pose.axes[column], row) + 0.0;
        alignment->matrix[row][3] = vec3_axis(origin, row) / problem->scale;
    }
    for (size_t i = 0; i < count; i++) {
        placement->distances[i] /= problem->scale;
        beyond[i] = placement->flags[i] & POINT_BEYOND;
        if (inspection->outliers)
            inspection->outliers[i] = placement->flags[i] & POINT_STRAY;
    }
    inspection->deviations = (Deviations){.count = count,
                                          .distances = placement->distances,
                                          .faces = placement->faces,
                                          .beyond = beyond};
    placement->distances = NULL;
    placement->faces = NULL;
    return true;
}

static Status finish(Inspector *inspector, Pose pose, Inspection *inspection, Error *error) {
    const InspectionProblem *problem = inspector->problem;
    const InspectionOptions *options = problem->options;
    const bool moves = inspector->registration.freedoms.locked != LOCK_ALL;
    report(inspector, "measuring", 0.7);
    Placement all;
    size_t active = 0;
    Status status = placement_create(&all, &inspector->registration, problem->scan, problem->scale)
                        ? fit_selected(inspector, &all, pose, 1, &active, error)
                        : FAIL_NO_MEMORY(error);
    if (status == STATUS_OK && moves && active == 0 && options->region_dim > 0)
        status = FAIL(error, STATUS_INVALID, "align_on",
                      "No point lies in the box `align_on` once the scan is on the nominal. Give "
                      "the box in the nominal's frame and the job's `units`.");
    if (status == STATUS_OK && moves && options->align == ALIGN_MINIMUM_ZONE)
        status = placement_fit_zone(
            &all, problem->scale * (options->limits[0] + options->limits[1]) / 2, error);
    if (status == STATUS_OK && !hand_over(inspector, &all, inspection))
        status = FAIL_NO_MEMORY(error);
    placement_free(&all);
    return status;
}

Status inspection_run(const InspectionProblem *problem, const Observer *observer,
                      Inspection *inspection, Warnings *warnings, Error *error) {
    *inspection = (Inspection){0};
    Scratch scratch = {0};
    Inspector inspector = {.problem = problem,
                           .registration = {.target = problem->target, .observer = observer},
                           .sample = draw_sample(problem->scan, &scratch),
                           .warnings = warnings};
    Pose pose;
    Status status = scratch.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
    if (status == STATUS_OK) {
        report(&inspector, "aligning", 0.05);
        set_freedoms(&inspector);
        status = align_sample(&inspector, &pose, error);
    }
    if (status == STATUS_OK)
        status = finish(&inspector, pose, inspection, error);
    if (status == STATUS_OK)
        warn_of_mismatch(&inspector);
    scratch_free(&scratch);
    return status;
}
