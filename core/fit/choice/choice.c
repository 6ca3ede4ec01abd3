#include "fit/choice/choice.h"

#include "base/order.h"
#include "cloud/coverage.h"
#include "cloud/subsample.h"
#include "fit/choice/areas.h"
#include "fit/choice/known_shapes.h"
#include "fit/choice/traces.h"

/* Enough to resolve a rough surface's texture, and few enough for a tree in milliseconds. */
enum { SAMPLE_POINTS = 30000 };

/* Below this count the growth of neighbourhoods says nothing, and the order must tell. */
enum { FEWEST_FOR_COVERAGE = 60 };

/* A lattice has at least so many lines each way, and points at this share of its nodes. */
enum { FEWEST_LINES = 3 };
static const double LATTICE_SHARE = 0.2;

static const double FLAT_SHARE = 1e-3;

/* A few points in space are a curve if they seldom turn by more than 60 degrees. */
static bool turns_gently(const Scan *points) {
    size_t sharp = 0;
    for (size_t i = 2; i < points->count; i++) {
        const Vec3 before = vec3_sub(scan_point(points, i - 1), scan_point(points, i - 2));
        const Vec3 after = vec3_sub(scan_point(points, i), scan_point(points, i - 1));
        sharp += vec3_dot(before, after) < 0.5 * vec3_norm(before) * vec3_norm(after);
    }
    return 6 * sharp < points->count;
}

/* The share of its nodes that have a point; zero if x and y form no lattice. */
static double lattice_filling(const Study *study) {
    const Scan *points = &study->sample;
    double *values = SCRATCH(study->scratch, double, points->count);
    size_t distinct[2] = {1, 1};
    for (int axis = 0; values && axis < 2; axis++) {
        for (size_t i = 0; i < points->count; i++)
            values[i] = vec3_axis(scan_point(points, i), axis);
        sort_doubles(values, points->count);
        for (size_t i = 1; i < points->count; i++)
            distinct[axis] += values[i] != values[i - 1];
    }
    const double nodes = (double)distinct[0] * (double)distinct[1];
    const bool has_lines = min_size(distinct[0], distinct[1]) >= FEWEST_LINES &&
                           FEWEST_LINES * max_size(distinct[0], distinct[1]) <= points->count;
    return has_lines ? (double)study->scan->count / nodes : 0;
}

static bool covers_area(const Study *study, const Scan *points) {
    bool is_area = false;
    study->scratch->failed |= !points->coordinates || !coverage_is_area(points, &is_area);
    return is_area;
}

static bool is_area(const Study *study) {
    const Scan *scan = study->scan, *sample = &study->sample;
    if (study->spread.widths[1] <= study->spread.resolution)
        return false;
    if (scan->triangle_count > 0 || (scan->grid[0] > 1 && scan->grid[1] > 1) || study->is_lattice)
        return true;
    if (study->course.is_smooth)
        return false;
    if (sample->count < FEWEST_FOR_COVERAGE)
        return sample->dim == 3 && !turns_gently(sample);
    if (covers_area(study, sample))
        return true;
    /* Heights that dwarf their plan lie along a needle, which only the plan shows to be an area. */
    return sample->dim == 3 && study->size.z > max_double(study->size.x, study->size.y) &&
           covers_area(study, &(Scan){.count = sample->count,
                                      .dim = 3,
                                      .coordinates = plan_view(sample, study->scratch)});
}

/* False without memory. */
static bool measure(Study *study) {
    Vec3 low, high;
    scan_bounds(&study->sample, &low, &high);
    study->size = vec3_sub(high, low);
    study->course = traces_find_course(study);
    study->filled = study->sample.dim == 3 ? lattice_filling(study) : 0;
    study->is_lattice = study->filled >= LATTICE_SHARE;
    study->is_area = is_area(study);
    if (!study->course.is_ordered && !study->is_area)
        study->course.is_closed = traces_tour_closes(study);
    const ScatterModel across = {.dimension = study->is_area && study->sample.dim == 3 ? 2 : 1,
                                 .is_ordered = study->course.is_ordered && !study->is_area};
    study->scatter = scatter_estimate(&study->sample, across, study->scratch);
    return !study->scratch->failed;
}

static bool choose_part(const Study *study, const char *reason) {
    if (!study_choose(study, KIND_PART, "%s", reason))
        return false;
    study_set_tolerance(study, study->scatter, vec3_norm(study->size));
    return true;
}

/* The other options leave only kinds that the points do not suggest. */
static bool choose_any(const Study *study) {
    if (known_shapes_choose(study, true) || traces_choose_profile(study))
        return true;
    for (Kind kind = 0; kind < KIND_COUNT; kind++)
        if (study_choose(study, kind, "The other options call for it."))
            return true;
    return false;
}

static Status choose(const Study *study, Error *error) {
    const ChoiceHints *hints = study->hints;
    const bool in_space = study->sample.dim == 3;
    /* Named curves in one plane are a part's edges. In space they may be the lines of a scan. */
    const bool is_flat = study->spread.widths[2] <= FLAT_SHARE * study->spread.widths[1];
    if ((hints->is_drawing || (hints->names_curves && is_flat && !study->is_lattice)) &&
        choose_part(study, "The file holds separate curves."))
        return STATUS_OK;
    if (areas_choose_closed_mesh(study) ||
        (in_space && study->is_area && areas_choose_tall_heights(study)))
        return STATUS_OK;
    if (!hints->is_graph && known_shapes_choose(study, false))
        return STATUS_OK;
    if (in_space && study->is_area && areas_choose(study))
        return STATUS_OK;
    if (hints->has_sections && !study->course.is_smooth &&
        choose_part(study, "The rows come in groups, each a curve of its own."))
        return STATUS_OK;
    if (!hints->is_graph && !study->is_area && !traces_is_extreme(study) &&
        traces_choose_sketch(study))
        return STATUS_OK;
    if (traces_choose_graph(study))
        return STATUS_OK;
    if (!in_space && study->is_area && !study->course.is_ordered && study_allows(study, KIND_CURVE))
        return FAIL(error, STATUS_INVALID, "kind",
                    "The points fill an area of the plane, so they are neither a profile nor a "
                    "graph. If a third column holds their heights, name all three with `columns`; "
                    "else name the kind: `kind=function` for a trend, or `kind=circle`.");
    if ((in_space && study->is_area) || !traces_choose_profile(study))
        choose_any(study);
    return STATUS_OK;
}

Status choice_make(const Scan *scan, const ChoiceHints *hints, Choice *choice, Error *error) {
    *choice = (Choice){.kind = KIND_COUNT, .ordered = true};
    Scratch scratch = {0};
    Study study = {.scan = scan, .hints = hints, .scratch = &scratch, .choice = choice};
    study.sample = sample_points(scan, SAMPLE_POINTS, NULL, &scratch);
    Status status = STATUS_OK;
    if (!scratch.failed &&
        (study.sample.count < 2 || !spread_measure(&study.sample, &study.spread)))
        status = FAIL(error, STATUS_INVALID, "points", "A fit needs two different points.");
    else if (scratch.failed || !measure(&study))
        scratch.failed = true;
    else
        status = choose(&study, error);
    if (scratch.failed)
        status = FAIL_NO_MEMORY(error);
    scratch_free(&scratch);
    return status;
}
