#include "fit/choice/areas.h"

#include "base/kdtree.h"
#include "cloud/subsample.h"
#include "cloud/survey.h"
#include "fit/choice/layers.h"
#include "fit/solid/solid_limits.h"

enum { PROBES = 600, NEIGHBOURS = 5, SURVEYED_POINTS = 4000, FEWEST_TO_TRIM = 400 };
enum { FEWEST_TO_SEE_LAYERS = 400 };

/* A solid's edges need room beyond the scatter, which counts as at least this share of its size.
 * Beyond this multiple of that, it is fine detail that the sample did not resolve. */
static const double SOLID_MARGIN = 1.4, SOLID_SCATTER = 1.5e-4, SOLID_SCATTER_RANGE = 4;
enum { FEWEST_OF_SCANNED_MESH = 4000 };

/* A tube's layout misplaces at most this share of points, and its ends have this of its girth. */
static const double CLEAN_SHARE = 0.02, OPEN_END = 0.3;

/* How far the three volumes of a closed mesh may differ, as a share of their mean. */
static const double VOLUME_SLACK = 0.1;

/* Beyond this slope a vertical deviation no longer stands for the true one. A height map may have
 * this share of such places, as at steps. */
static const double STEEP = 1.5, STEEP_SHARE = 0.05;

/* Heights whose range is this many times that of the plan are in another unit. */
static const double TALLEST = 10;

/* Heights at neighbouring places differ by less than this share of their range, if each place has
 * one; all but this share of places must pass. */
static const double SINGLE_VALUED = 0.15, LAYERED_SHARE = 0.08;

/* Points that leave more than this share of their box or lattice empty have an outline or holes.
 */
static const double EMPTY_SHARE = 0.005;
enum { POINTS_A_CELL = 12, MOST_CELLS_A_SIDE = 40 };

/* By the divergence theorem, the integral of x n' over a closed surface is its volume times the
 * identity. An open tube or a bowl has unequal terms. */
static bool mesh_is_closed(const Scan *scan) {
    double terms[3][3] = {0}, area = 0;
    Vec3 flux = {0};
    const Vec3 origin = scan_point(scan, 0);
    for (size_t t = 0; t < scan->triangle_count; t++) {
        Vec3 corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] = vec3_sub(scan_point(scan, scan->triangles[t][k]), origin);
        const Vec3 normal =
            vec3_cross(vec3_sub(corners[1], corners[0]), vec3_sub(corners[2], corners[0]));
        const Vec3 centre = vec3_add(corners[0], vec3_add(corners[1], corners[2]));
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                terms[i][j] += vec3_axis(centre, i) * vec3_axis(normal, j);
        flux = vec3_add(flux, normal);
        area += vec3_norm(normal);
    }
    const double volume = (terms[0][0] + terms[1][1] + terms[2][2]) / 3;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            if (!(fabs(terms[i][j] - (i == j) * volume) < VOLUME_SLACK * fabs(volume)))
                return false;
    return vec3_norm(flux) < VOLUME_SLACK * area;
}

static bool choose_solid(const Study *study, const char *reason) {
    const size_t count = study->scan->count;
    if (count < SOLID_MIN_POINTS || count > SOLID_MAX_POINTS ||
        !study_choose(study, KIND_SOLID, "%s", reason))
        return false;
    /* Between the few vertices of a mesh lies shape, and no scatter. */
    const bool is_sparse = study->scan->triangle_count > 0 && count < FEWEST_OF_SCANNED_MESH;
    const double least = SOLID_SCATTER * vec3_norm(study->size);
    const double deviation =
        is_sparse || isnan(study->scatter.typical)
            ? least
            : clamp(study->scatter.typical, least, SOLID_SCATTER_RANGE * least);
    study_set_tolerance(
        study,
        (LocalScatter){.typical = SOLID_MARGIN * deviation, .rough = SOLID_MARGIN * deviation}, 0);
    return true;
}

bool areas_choose_closed_mesh(const Study *study) {
    return mesh_is_closed(study->scan) && choose_solid(study, "The mesh closes around a body.");
}

/* The points as heights over the plane of x and y. */
typedef struct {
    double steep, layered; /* the shares of places */
    bool has_outline;
} Relief;

static double empty_share(const double *plan, size_t count) {
    const size_t side =
        min_size(MOST_CELLS_A_SIDE, (size_t)sqrt((double)count / POINTS_A_CELL) + 1);
    bool is_filled[MOST_CELLS_A_SIDE][MOST_CELLS_A_SIDE] = {0};
    size_t filled = 0;
    for (size_t i = 0; i < count; i++) {
        bool *cell = &is_filled[min_size(side - 1, (size_t)(plan[3 * i] * (double)side))]
                               [min_size(side - 1, (size_t)(plan[3 * i + 1] * (double)side))];
        filled += !*cell;
        *cell = true;
    }
    return 1 - (double)filled / (double)(side * side);
}

static Relief study_relief(const Study *study) {
    const Scan *points = &study->sample;
    const double *plan = plan_view(points, study->scratch);
    KdTree tree;
    if (!plan || !kdtree_create(&tree, plan, points->count, 3)) {
        study->scratch->failed = true;
        return (Relief){0};
    }
    Relief relief = {0};
    const size_t probes = min_size(PROBES, points->count);
    const double noise = isnan(study->scatter.typical) ? 0 : 4 * study->scatter.typical;
    for (size_t p = 0; p < probes; p++) {
        const size_t index = p * points->count / probes;
        Neighbour found[NEIGHBOURS];
        const size_t count =
            kdtree_nearest(&tree, vec3_load(plan + 3 * index, 3), NEIGHBOURS, found);
        double rise = 0, run = 0;
        for (size_t i = 0; i < count; i++) {
            const Vec3 step =
                vec3_sub(scan_point(points, found[i].index), scan_point(points, index));
            rise = max_double(rise, fabs(step.z));
            run = max_double(run, hypot(step.x, step.y));
        }
        const double reach = sqrt(found[count - 1].squared_distance);
        relief.steep += (rise > STEEP * run + noise) / (double)probes;
        relief.layered +=
            (rise > run && rise > (SINGLE_VALUED + 4 * reach) * study->size.z) / (double)probes;
    }
    kdtree_free(&tree);
    relief.has_outline =
        points->count >= FEWEST_TO_TRIM && (empty_share(plan, points->count) > EMPTY_SHARE ||
                                            (study->is_lattice && study->filled < 1 - EMPTY_SHARE));
    return relief;
}

/* The share of a mesh's area that shows from above, less what lies under that. 1 without a mesh. */
static double upward_share(const Scan *scan) {
    double upward = 0, area = 0;
    for (size_t t = 0; t < scan->triangle_count; t++) {
        const Vec3 corner = scan_point(scan, scan->triangles[t][0]);
        const Vec3 normal = vec3_cross(vec3_sub(scan_point(scan, scan->triangles[t][1]), corner),
                                       vec3_sub(scan_point(scan, scan->triangles[t][2]), corner));
        upward += normal.z;
        area += vec3_norm(normal);
    }
    return area > 0 ? fabs(upward) / area : 1;
}

static bool is_tall(const Study *study) {
    return study->size.z > TALLEST * max_double(study->size.x, study->size.y);
}

static const char *why_height_map(const Study *study, const Relief *relief) {
    const Vec3 size = study->size;
    if (!(size.x > 0 && size.y > 0))
        return NULL;
    if (study->is_lattice && study->scan->grid[0] > 1)
        return "the places form a grid";
    if (relief->layered > LAYERED_SHARE)
        return NULL;
    if (study->hints->is_graph)
        return "the heights have a unit of their own";
    if (is_tall(study))
        return "the heights dwarf the plan, as if in another unit";
    if (study->is_lattice && !study->scan->triangles)
        return "the places form a grid";
    const bool is_gentle =
        relief->steep <= STEEP_SHARE && upward_share(study->scan) >= 1 / hypot(1, STEEP);
    return is_gentle ? "few flanks are steep" : NULL;
}

static bool choose_height_map(const Study *study, const Relief *relief, const char *why) {
    if (!why || !study_choose(study, KIND_HEIGHT_MAP, "Each x and y has one height, and %s.%s", why,
                              relief->has_outline ? " The map is cut to the measured area." : ""))
        return false;
    study->choice->trim = relief->has_outline;
    const ScatterModel vertical = {.dimension = 2, .is_vertical = true};
    study_set_tolerance(study, scatter_estimate(&study->sample, vertical, study->scratch),
                        study->size.z);
    return true;
}

bool areas_choose_tall_heights(const Study *study) {
    if (!is_tall(study) || study->sample.count < FEWEST_TO_SEE_LAYERS)
        return false;
    const Relief relief = study_relief(study);
    return !study->scratch->failed &&
           choose_height_map(study, &relief, why_height_map(study, &relief));
}

/* A duct is about as wide at its ends as anywhere. A body with two holes is not. */
static bool has_open_ends(const Layout *layout, const Vec3 *points, size_t count) {
    enum { BANDS = 40 };
    Scatter bands[BANDS] = {0};
    for (size_t i = 0; i < count; i++)
        scatter_add(&bands[(size_t)clamp(layout->uv[2 * i + 1] * BANDS, 0, BANDS - 1)], points[i]);
    double girths[BANDS], widest = 0;
    for (size_t k = 0; k < BANDS; k++) {
        girths[k] = bands[k].count > 2 ? scatter_spread(&bands[k]).widths[0] : 0;
        widest = max_double(widest, girths[k]);
    }
    return min_double(max_double(girths[0], girths[1]),
                      max_double(girths[BANDS - 2], girths[BANDS - 1])) >= OPEN_END * widest;
}

/* The plainest family of patches that covers the points cleanly; zero if none does. */
static unsigned find_family(const Study *study) {
    const Scan few = sample_points(&study->sample, SURVEYED_POINTS, NULL, study->scratch);
    Vec3 *points = SCRATCH(study->scratch, Vec3, few.count);
    size_t *indices = SCRATCH(study->scratch, size_t, few.count);
    if (study->scratch->failed)
        return 0;
    for (size_t i = 0; i < few.count; i++) {
        indices[i] = i;
        points[i] = vec3_scale(vec3_sub(scan_point(&few, i), study->spread.centroid),
                               1 / study->spread.size);
    }
    const SurveyRequest request = {.scan = &few,
                                   .indices = indices,
                                   .points = points,
                                   .count = few.count,
                                   .families = FAMILY_ANY,
                                   .stray_share = study->hints->outliers};
    Survey survey;
    Error error;
    if (survey_cloud(&request, NULL, study->scratch, &survey, &error) != STATUS_OK)
        return 0;
    const Layout *layout = &survey.layouts[0];
    const unsigned family = layout_family(layout);
    const bool is_tube =
        layout->overlap + layout->torn <= CLEAN_SHARE && has_open_ends(layout, points, few.count);
    return family == FAMILY_TUBE && !is_tube ? 0 : family;
}

bool areas_choose(const Study *study) {
    const Relief relief = study_relief(study);
    if (study->scratch->failed)
        return false;
    if (choose_height_map(study, &relief, why_height_map(study, &relief)))
        return true;
    if (study->scan->triangles && study->sample.count < FEWEST_TO_SEE_LAYERS &&
        choose_solid(study, "The mesh has a few large faces, as a design has."))
        return true;
    const unsigned family = find_family(study);
    const size_t layers = (family & FAMILY_OPEN) ? 1 : family == FAMILY_TUBE ? 2 : 0;
    if (study->sample.count >= FEWEST_TO_SEE_LAYERS &&
        (layers == 0 || layers_count(study) > layers) &&
        choose_solid(study,
                     "The points wrap around a body, or more of one than a single face covers."))
        return true;
    study->choice->trim = (family & FAMILY_OPEN) && study->sample.count >= FEWEST_TO_TRIM;
    if (!study_choose(study, KIND_SURFACE, "The points cover one face that is no simple shape.%s",
                      study->choice->trim ? " It is cut to the measured area." : ""))
        return choose_height_map(study, &relief, "the other options allow no other surface");
    study_set_tolerance(study, study->scatter, vec3_norm(study->size));
    return true;
}
