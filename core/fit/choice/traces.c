#include "fit/choice/traces.h"

#include "base/order.h"
#include "cloud/ordering.h"
#include "cloud/subsample.h"
#include "fit/choice/drawn_profile.h"
#include "fit/choice/dust.h"

/* Points are in order if their typical step is below this share of that between any two. */
static const double ORDERED_SHARE = 0.4;
enum { FEWEST_TO_ORDER = 12, FEWEST_OF_SMOOTH = 30, TOUR_POINTS = 500 };

/* In diagonals of the box: the longest outline, and the longest step along a smooth one. */
static const double LONGEST_OUTLINE = 4, LONGEST_STEP = 0.1;

/* A trace is closed if its ends are at most this many of the longest step near them apart, and
 * that is below this share of its length. */
enum { END_STEPS = 4 };
static const double CLOSING_STEPS = 2, CLOSING_SHARE = 0.15;

/* A box of more extreme proportions holds two quantities, or a profile with relief of its own. */
static const double WIDEST_ASPECT = 25;

/* Heights at neighbouring x differ by less than this share of their range, if each x has one. */
static const double SINGLE_VALUED = 0.12;

/* Beyond this slope a vertical deviation no longer stands for the true one. */
static const double STEEP = 1.5;
enum { SLOPE_STRETCHES = 40 };

typedef struct {
    double median, longest, length;
} Steps;

/* Along the points, or in `order` if that is not NULL. */
static Steps measure_steps(const Scan *points, const uint32_t *order, Scratch *scratch) {
    const size_t count = points->count - 1;
    double *lengths = SCRATCH(scratch, double, count);
    Steps steps = {0};
    if (!lengths)
        return steps;
    for (size_t i = 0; i < count; i++) {
        lengths[i] = vec3_distance(scan_point(points, order ? order[i] : i),
                                   scan_point(points, order ? order[i + 1] : i + 1));
        steps.length += lengths[i];
        steps.longest = max_double(steps.longest, lengths[i]);
    }
    steps.median = select_rank(lengths, count, count / 2);
    return steps;
}

static bool closes(const Scan *scan, double length) {
    const size_t last = scan->count - 1;
    double step = 0;
    for (size_t i = 0; i < min_size(END_STEPS, last); i++)
        step = max_double(
            step,
            max_double(vec3_distance(scan_point(scan, i), scan_point(scan, i + 1)),
                       vec3_distance(scan_point(scan, last - i), scan_point(scan, last - i - 1))));
    const double gap = vec3_distance(scan_point(scan, 0), scan_point(scan, last));
    return scan->count > 3 && gap <= CLOSING_STEPS * step && gap <= CLOSING_SHARE * length;
}

/* A tour through a sample is closed if its longest step is one that chance would leave. */
bool traces_tour_closes(const Study *study) {
    const Scan few = sample_points(&study->sample, TOUR_POINTS, NULL, study->scratch);
    uint32_t *order = SCRATCH(study->scratch, uint32_t, few.count);
    Error error;
    if (study->scratch->failed)
        return false;
    for (size_t i = 0; i < few.count; i++)
        order[i] = (uint32_t)i;
    if (ordering_find(&few, true, NULL, order, few.count, &error) != STATUS_OK) {
        study->scratch->failed |= error.status == STATUS_NO_MEMORY;
        return false;
    }
    const Steps steps = measure_steps(&few, order, study->scratch);
    const double last =
        vec3_distance(scan_point(&few, order[0]), scan_point(&few, order[few.count - 1]));
    const double mean = steps.length / (double)few.count;
    return max_double(last, steps.longest) <= mean * (log((double)few.count) + 4);
}

Course traces_find_course(const Study *study) {
    /* Noise lengthens the path through dense points, but not that through a few of them. */
    const Scan few = sample_points(&study->sample, TOUR_POINTS, NULL, study->scratch);
    if (study->scratch->failed)
        return (Course){0};
    const Steps steps = measure_steps(&study->sample, NULL, study->scratch);
    const Steps strides = measure_steps(&few, NULL, study->scratch);
    const double diagonal = vec3_norm(study->size);
    Course course = {.is_ordered = few.count < FEWEST_TO_ORDER ||
                                   steps.median < ORDERED_SHARE * sqrt(2) * study->spread.size};
    course.is_smooth = course.is_ordered && few.count >= FEWEST_OF_SMOOTH &&
                       steps.longest < LONGEST_STEP * diagonal + 3 * steps.median &&
                       strides.length < LONGEST_OUTLINE * diagonal;
    course.is_closed = course.is_ordered && closes(study->scan, strides.length);
    return course;
}

/* What the points show when they are sorted by x. */
typedef struct {
    bool is_monotonic;    /* they came that way, or reversed */
    bool is_even;         /* in equal steps of x */
    bool is_single;       /* one height for each x */
    double steeper_slope; /* that all but the steepest twentieth of the points stay below */
} Graph;

static double steeper_slope(const Scan *points, const Ranked *by_x) {
    const size_t stretches = min_size(SLOPE_STRETCHES, points->count - 1);
    double slopes[SLOPE_STRETCHES];
    for (size_t k = 0; k < stretches; k++) {
        const Vec3 step =
            vec3_sub(scan_point(points, by_x[(k + 1) * (points->count - 1) / stretches].index),
                     scan_point(points, by_x[k * (points->count - 1) / stretches].index));
        slopes[k] = fabs(step.y) / (step.x + 1e-300);
    }
    return select_rank(slopes, stretches, stretches * 19 / 20);
}

static Graph study_graph(const Study *study) {
    const Scan *points = &study->sample, *scan = study->scan;
    Ranked *by_x = SCRATCH(study->scratch, Ranked, points->count);
    double *rises = SCRATCH(study->scratch, double, points->count);
    if (study->scratch->failed)
        return (Graph){0};
    for (size_t i = 0; i < points->count; i++)
        by_x[i] = (Ranked){scan_point(points, i).x, i};
    sort_ranked(by_x, points->count);
    for (size_t i = 1; i < points->count; i++)
        rises[i - 1] =
            fabs(scan_point(points, by_x[i].index).y - scan_point(points, by_x[i - 1].index).y);
    size_t forward = 0, backward = 0, even = 0;
    const size_t middle = scan->count / 2;
    const double pitch = scan_point(scan, middle).x - scan_point(scan, middle - 1).x;
    for (size_t i = 1; i < scan->count; i++) {
        const double step = scan_point(scan, i).x - scan_point(scan, i - 1).x;
        forward += step > 0;
        backward += step < 0;
        even += fabs(step - pitch) < 0.01 * fabs(pitch);
    }
    const double rise = select_rank(rises, points->count - 1, (points->count - 1) * 3 / 4);
    return (Graph){.is_monotonic = forward == 0 || backward == 0,
                   .is_even = 10 * even >= 9 * (scan->count - 1),
                   .is_single = rise <= SINGLE_VALUED * study->size.y,
                   .steeper_slope = steeper_slope(points, by_x)};
}

bool traces_is_extreme(const Study *study) {
    const Vec3 size = study->size;
    return study->sample.dim == 2 &&
           (size.x > WIDEST_ASPECT * size.y || size.y > WIDEST_ASPECT * size.x);
}

static const char *why_graph(const Study *study) {
    const Graph graph = study_graph(study);
    const Vec3 size = study->size;
    if (study->hints->is_graph)
        return "the columns are different quantities, or have different units";
    if (study->course.is_closed && !graph.is_monotonic && !study->is_area)
        return NULL;
    if (graph.is_monotonic && graph.is_even)
        return "x advances in equal steps";
    if (!graph.is_monotonic && !graph.is_single)
        return NULL;
    if (traces_is_extreme(study))
        return "x and y differ greatly in range";
    if (study->is_area || graph.steeper_slope < STEEP)
        return study->is_area ? "the readings scatter about one trend" : "no flank is steep";
    /* A probe steps evenly along a contour. Readings that jump up and down are no contour. */
    return graph.is_monotonic && study->scatter.typical > 0.005 * vec3_norm(size)
               ? "the readings scatter about one trend"
               : NULL;
}

bool traces_choose_graph(const Study *study) {
    const char *why = study->sample.dim == 2 && study->size.x > 0 ? why_graph(study) : NULL;
    if (!why || !study_choose(study, KIND_FUNCTION, "Each x has one height, and %s.", why))
        return false;
    const ScatterModel vertical = {.dimension = 1, .is_vertical = true};
    study_set_tolerance(study, scatter_estimate(&study->sample, vertical, study->scratch),
                        study->size.y);
    return true;
}

/* For a kind whose deviations are true distances. */
static void complete_profile(const Study *study) {
    study->choice->closed = study->course.is_closed;
    study->choice->ordered = study->course.is_ordered;
    study_set_tolerance(study, study->scatter, vec3_norm(study->size));
    if (study->course.is_ordered && study->hints->may_set_aside)
        study->choice->outliers = dust_share_of_trace(
            &study->sample, max_double(study->choice->tolerance, study->hints->tolerance));
}

bool traces_choose_sketch(const Study *study) {
    const Choice before = *study->choice;
    complete_profile(study);
    const double given = study->hints->tolerance;
    if (drawn_profile_choose(study, given > 0 ? given : study->choice->tolerance))
        return true;
    *study->choice = before;
    return false;
}

bool traces_choose_profile(const Study *study) {
    const Course *course = &study->course;
    static const Kind KINDS[] = {KIND_CURVE, KIND_PATH, KIND_SKETCH};
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++)
        if (study_choose(study, KINDS[i], "The points follow %s curve%s that is no simple shape.",
                         course->is_closed ? "a closed" : "an open",
                         course->is_ordered ? "" : ", in no order,")) {
            complete_profile(study);
            return true;
        }
    return false;
}
