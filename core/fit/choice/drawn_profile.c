#include "fit/choice/drawn_profile.h"

#include "cloud/subsample.h"
#include "fit/sketch/sketch_fit.h"
#include "geometry/sketch.h"

enum { SKETCHED_POINTS = 800, MOST_ELEMENTS = 60, POINTS_AN_ELEMENT = 12 };

/* Any smooth curve can be arcs; only a drawing has this share of its length in long lines. A line
 * is long if its middle would lie this many tolerances from an arc as bent as the whole profile. */
static const double STRAIGHT_SHARE = 0.5, LONG_LINE_SAG = 3;

static double straight_share(const Sketch *sketch, double tolerance, double radius) {
    double straight = 0;
    for (size_t i = 0; i < sketch->count; i++) {
        const double length = sketch_element_size(&sketch->elements[i]).length;
        if (sketch->elements[i].type == MODEL_LINE &&
            length * length > 8 * radius * LONG_LINE_SAG * tolerance)
            straight += length;
    }
    return straight / sketch_length(sketch);
}

/* Much cheaper than a sketch: the share of short stretches whose middle lies on their chord. */
static double flat_share(const Scan *points, double tolerance) {
    enum { STRETCHES = 50 };
    const size_t half = max_size(points->count / (2 * STRETCHES), 2);
    size_t flat = 0, count = 0;
    for (size_t i = half; i + half < points->count; i += half, count++) {
        const Vec3 start = scan_point(points, i - half);
        const Vec3 chord = vec3_sub(scan_point(points, i + half), start);
        flat += vec3_norm(vec3_cross(chord, vec3_sub(scan_point(points, i), start))) <=
                tolerance * vec3_norm(chord);
    }
    return (double)flat / (double)max_size(count, 1);
}

bool drawn_profile_choose(const Study *study, double tolerance) {
    if (!study_allows(study, KIND_SKETCH) || !(tolerance > 0) ||
        study->spread.widths[2] > tolerance / 4)
        return false;
    const Scan few = sample_points(&study->sample, SKETCHED_POINTS, NULL, study->scratch);
    if (study->scratch->failed || few.count < 2 * POINTS_AN_ELEMENT ||
        (study->course.is_ordered && flat_share(&few, tolerance) < STRAIGHT_SHARE))
        return false;
    FitOptions options = fit_options_default(KIND_SKETCH, METHOD_AUTO);
    options.splines = false;
    options.tolerance = tolerance;
    options.outliers = max_double(study->hints->outliers, study->choice->outliers);
    options.closed = study->course.is_closed;
    options.ordered = study->course.is_ordered;
    FitResult result = {0};
    Error error;
    const Status status = sketch_fit(&(FitProblem){&options, &few}, NULL, NULL, &result, &error);
    study->scratch->failed |= status == STATUS_NO_MEMORY;
    const Sketch *sketch = &result.model.sketch;
    const bool is_few = status == STATUS_OK &&
                        sketch->count <= min_size(MOST_ELEMENTS, few.count / POINTS_AN_ELEMENT);
    const double straight = is_few ? straight_share(sketch, tolerance, study->spread.size) : 0;
    const bool is_drawn =
        straight >= STRAIGHT_SHARE &&
        study_choose(study, KIND_SKETCH,
                     "About %zu lines and arcs describe the profile, and %.0f%% of it is straight.",
                     sketch->count, 100 * straight);
    fit_result_free(&result);
    return is_drawn;
}
