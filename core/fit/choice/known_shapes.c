#include "fit/choice/known_shapes.h"

#include "base/order.h"
#include "cloud/subsample.h"
#include "fit/choice/dust.h"
#include "fit/primitive/element_robust.h"

typedef struct {
    Kind kind;
    const char *name;
    size_t unknowns;
    size_t spare; /* the fewest points beyond those, lest it fit by chance */
    /* The principal width that the shape accounts for: a circle turns a line's residual into shape,
     * and a cylinder a plane's. */
    int width;
    bool is_surface;
    /* By how much it must divide the residual of an earlier shape to replace it. Two rings of a
     * cylinder or a cone also lie on a sphere, so the sphere comes after them. */
    double gain;
} KnownShape;

static const KnownShape SHAPES[] = {
    {KIND_LINE, "a line", 2, 0, 0, false, 1},
    {KIND_CIRCLE, "a circle", 3, 0, 1, false, 3},
    {KIND_ELLIPSE, "an ellipse", 5, 2, 1, false, 4},
    {KIND_PLANE, "a plane", 3, 0, 1, true, INFINITY},
    {KIND_CYLINDER, "a cylinder", 5, 2, 2, true, 3},
    {KIND_CONE, "a cone", 6, 3, 2, true, 3},
    {KIND_SPHERE, "a sphere", 4, 1, 2, true, 1.5},
    {KIND_TORUS, "a torus", 7, 8, 2, true, 4},
};

enum { FITTED_POINTS = 400 };

/* A shape explains nothing if its residual is above this share of the width it accounts for. */
static const double WIDTH_SHARE = 0.15;

/* A residual within the first multiple of the local scatter is noise. Beyond the second it is so
 * well resolved that it was probably meant, unless it is slight. */
static const double NOISE_MULTIPLE = 1.6, RESOLVED_MULTIPLE = 30;

/* Form errors, as shares of the points' distance from their centroid: one that is slight, the most
 * for a scan, and the most for points that were probed one by one, which is done to known shapes.
 */
static const double SLIGHT_FORM = 0.003, SCANNED_FORM = 0.01, PROBED_FORM = 0.03;
enum { MOST_PROBED = 500, FEWEST_SPARE_OF_PROBED = 2 };

/* As shares of that distance too: how far a mesh's facets may lie from the shape, and the longest
 * half axis of an ellipse. */
static const double FACET_SHARE = 0.05, LONGEST_ELLIPSE = 2.5;

/* Dust is looked for among so many points, up to this share of them, and where the farthest lie
 * this many median distances away. */
enum { FEWEST_WITH_DUST = 200 };
static const double DUST_SHARE = 0.03, STANDING_OUT = 10;

/* So many points on a line or a plane that lies level were taken to show its relief. */
enum { RELIEF_OF_LINE = 40, RELIEF_OF_PLANE = 1000 };
static const double LEVEL_COSINE = 0.99;

typedef struct {
    const KnownShape *shape;
    double residual; /* the root mean square, for each degree of freedom */
    double median, farthest;
    double outliers; /* the share that is left out */
    Element element;
    size_t spare;
    bool is_plausible;
} Trial;

static bool is_possible(const Study *study, const KnownShape *shape) {
    return study_allows(study, shape->kind) && study->sample.count >= shape->unknowns &&
           (!shape->is_surface || study->sample.dim == 3) &&
           study->spread.widths[shape->width] > study->spread.resolution;
}

static bool is_worth_trying(const Study *study, const KnownShape *shape) {
    const Vec3 size = study->size;
    const bool is_drawn_flat = size.x == 0 || size.y == 0 || size.z == 0;
    if (study->sample.count == 3 && shape->kind == KIND_CIRCLE)
        return is_drawn_flat;
    /* Any plane curve lies in a plane, and a seam lies on its pipe. */
    if (shape->is_surface && !study->is_area && (study->course.is_smooth || is_drawn_flat))
        return false;
    return study->sample.count >= shape->unknowns + shape->spare;
}

/* The corners of a box lie on a sphere, but its faces do not. */
static bool holds_triangles(const Study *study, const Element *element) {
    enum { CHECKED = 100 };
    const Scan *scan = study->scan;
    double centres[3 * CHECKED], distances[CHECKED], squares = 0;
    const Scan checked = {
        .count = min_size(scan->triangle_count, CHECKED), .dim = 3, .coordinates = centres};
    if (checked.count == 0 || scan->dim < 3)
        return true;
    for (size_t i = 0; i < checked.count; i++) {
        const uint32_t *corners = scan->triangles[i * scan->triangle_count / checked.count];
        const Vec3 sum =
            vec3_add(scan_point(scan, corners[0]),
                     vec3_add(scan_point(scan, corners[1]), scan_point(scan, corners[2])));
        vec3_store(vec3_scale(sum, 1.0 / 3), centres + 3 * i, 3);
    }
    element_distances(element, &checked, distances);
    for (size_t i = 0; i < checked.count; i++)
        squares += distances[i] * distances[i];
    return sqrt(squares / (double)checked.count) <= FACET_SHARE * study->spread.size;
}

/* Any smooth bump is nearly the tip of some long ellipse. */
static bool is_plausible(const Study *study, const Element *element, const Scan *few) {
    if (element->kind == KIND_ELLIPSE)
        return element_model(element, few, NULL).ellipse.major_radius <=
               LONGEST_ELLIPSE * study->spread.size;
    return element->kind == KIND_LINE || element->kind == KIND_CIRCLE ||
           holds_triangles(study, element);
}

static bool run_trial(const Study *study, const Scan *few, double *distances, Trial *trial) {
    const KnownShape *shape = trial->shape;
    Element *element = &trial->element;
    Error error;
    Outliers outliers = {.share = trial->outliers,
                         .flags = SCRATCH(study->scratch, bool, few->count)};
    if (!outliers.flags)
        return false;
    const Status status =
        outliers.share > 0 ? element_fit_robust(shape->kind, few, NULL, &outliers, element, &error)
                           : element_fit(shape->kind, few, NULL, element, &error);
    study->scratch->failed |= status == STATUS_NO_MEMORY;
    if (status != STATUS_OK)
        return false;
    trial->is_plausible = is_plausible(study, element, few);
    const size_t count = study->sample.count;
    const size_t kept = count - outliers_allowed(outliers.share, count);
    element_distances(element, &study->sample, distances);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(distances[i]))
            return false;
    trial->farthest = select_rank(distances, count, kept - 1);
    trial->median = select_rank(distances, count, count / 2);
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += distances[i] <= trial->farthest ? distances[i] * distances[i] : 0;
    trial->spare = kept - min_size(kept - 1, shape->unknowns);
    trial->residual = max_double(sqrt(squares / (double)trial->spare), study->spread.resolution);
    return true;
}

static bool is_noise(const Study *study, const Trial *trial) {
    return trial->residual <= study->spread.resolution ||
           trial->residual <= NOISE_MULTIPLE * study->scatter.typical;
}

static bool is_slight(const Study *study, const Trial *trial) {
    return trial->residual <= SLIGHT_FORM * study->spread.size;
}

static bool is_form_error(const Study *study, const Trial *trial) {
    const bool is_probed =
        study->sample.count <= MOST_PROBED && trial->spare >= FEWEST_SPARE_OF_PROBED;
    return is_slight(study, trial) ||
           (trial->residual <= (is_probed ? PROBED_FORM : SCANNED_FORM) * study->spread.size &&
            !(trial->residual > RESOLVED_MULTIPLE * study->scatter.typical));
}

static bool lies_level(const Study *study, Kind kind) {
    const Vec3 *axes = study->spread.axes;
    return kind == KIND_LINE ? study->sample.dim == 2 && fabs(axes[0].x) > LEVEL_COSINE
                             : kind == KIND_PLANE && fabs(axes[2].z) > LEVEL_COSINE;
}

/* Heights on a grid were taken for their relief too, whatever form lies under it. */
static bool shows_relief(const Study *study, const Trial *trial) {
    const size_t many = trial->shape->kind == KIND_LINE ? RELIEF_OF_LINE : RELIEF_OF_PLANE;
    return (study->is_lattice && study->scan->grid[0] > 1) ||
           (lies_level(study, trial->shape->kind) &&
            (study->sample.count >= many || !is_slight(study, trial)));
}

static bool explains(const Study *study, const Trial *trial) {
    const double tolerance = study->hints->tolerance;
    if (!trial->is_plausible ||
        trial->residual > WIDTH_SHARE * study->spread.widths[trial->shape->width])
        return false;
    /* Rough terrain scatters too. */
    if (is_noise(study, trial))
        return trial->shape->kind != KIND_PLANE || !lies_level(study, KIND_PLANE) ||
               is_slight(study, trial);
    return is_form_error(study, trial) && !shows_relief(study, trial) &&
           (tolerance == 0 || trial->farthest <= tolerance);
}

/* Tries again without the farthest points, if a few stand out, and keeps that if they are dust. */
static bool explains_but_for_dust(const Study *study, const Scan *few, double *distances,
                                  Trial *trial) {
    if (!study->hints->may_set_aside || study->sample.count < FEWEST_WITH_DUST ||
        trial->farthest < STANDING_OUT * trial->median ||
        trial->median > PROBED_FORM * study->spread.size)
        return false;
    /* A robust fit is dear, so the plain one must already show dust. */
    element_distances(&trial->element, &study->sample, distances);
    if (shows_relief(study, trial) || trial->shape->kind == KIND_ELLIPSE ||
        trial->shape->kind == KIND_TORUS ||
        !dust_lies_beyond(study, distances, STANDING_OUT * trial->median))
        return false;
    Trial robust = {.shape = trial->shape, .outliers = DUST_SHARE};
    if (!run_trial(study, few, distances, &robust) || !explains(study, &robust))
        return false;
    element_distances(&robust.element, &study->sample, distances);
    if (!dust_lies_beyond(study, distances, STANDING_OUT * robust.median))
        return false;
    *trial = robust;
    return true;
}

/* With few points to spare, a ratio of residuals is large by chance. */
static bool replaces(const Trial *trial, const Trial *earlier) {
    const double chance = 1 + 8 / pow((double)trial->spare, 2);
    return !earlier->shape || trial->shape->gain * chance * trial->residual < earlier->residual;
}

/* A round part is still that part if it is slightly oval, tapered or barrel-shaped. */
static bool is_final(const Study *study, const Trial *best, const KnownShape *next) {
    return best->shape &&
           (best->residual <= study->spread.resolution ||
            (best->shape->width > (int)best->shape->is_surface &&
             (next->kind != KIND_SPHERE || !best->shape->is_surface) && is_slight(study, best)) ||
            (!best->shape->is_surface && next->is_surface && !study->is_area));
}

static void choose(const Study *study, const Trial *trial, const char *verdict) {
    const bool has_dust = trial->outliers > study->hints->outliers;
    study_choose(study, trial->shape->kind, "The points lie %.2g (root mean square) from %s, %s.%s",
                 trial->residual, trial->shape->name, verdict,
                 has_dust ? " A few lone points lie far off, and are set aside." : "");
    study->choice->outliers = has_dust ? trial->outliers : 0;
    const double deviations = sqrt(2 * log((double)study->scan->count));
    const double deviation = max_double(trial->residual, trial->farthest / deviations);
    study_set_tolerance(study, (LocalScatter){.typical = deviation, .rough = deviation},
                        study->spread.size);
}

bool known_shapes_choose(const Study *study, bool insist) {
    const Scan few = sample_points(&study->sample, FITTED_POINTS, NULL, study->scratch);
    double *distances = SCRATCH(study->scratch, double, study->sample.count);
    Trial best = {0};
    for (size_t i = 0; i < sizeof SHAPES / sizeof *SHAPES && !study->scratch->failed; i++) {
        Trial trial = {.shape = &SHAPES[i], .outliers = study->hints->outliers};
        if (!is_possible(study, trial.shape) || is_final(study, &best, trial.shape) ||
            (!insist && !is_worth_trying(study, trial.shape)) ||
            !run_trial(study, &few, distances, &trial))
            continue;
        const bool is_good =
            explains(study, &trial) ||
            (!insist && !best.shape && explains_but_for_dust(study, &few, distances, &trial));
        if ((is_good && best.shape && !explains(study, &best)) ||
            ((is_good || insist) && replaces(&trial, &best)))
            best = trial;
    }
    if (best.shape)
        choose(study, &best,
               !explains(study, &best)  ? "the nearest shape that the other options allow"
               : is_noise(study, &best) ? "which is no more than they scatter"
                                        : "which is little enough for an error of form");
    return best.shape != NULL;
}
