#include "fit/surface/shortfall.h"

#include "base/order.h"

#include <stdio.h>
#include <stdlib.h>

static const double OUTLYING = 4.5;  /* standard deviations */
static const double ROUNDING = 1e-9; /* of the scan's size */
/* A tolerance under this many standard deviations of the noise is rarely reachable. */
static const double NOISE_REACH = 3;

size_t points_beyond(const Scan *scan, const double *distances, double limit) {
    size_t count = 0;
    for (size_t i = 0; i < scan->count; i++)
        count += fabs(distances[i]) > limit && scan_weight(scan, i) > 0;
    return count;
}

size_t outliers_allowed(const FitProblem *problem) {
    return (size_t)(problem->options->outliers * (double)problem->scan->count);
}

/* Flags the farthest of the points beyond the tolerance; if that cannot be kept, or there is none,
 * of those that are outlying too. */
bool outliers_flag(const FitProblem *problem, FitResult *result) {
    const size_t count = result->deviations.count, allowed = outliers_allowed(problem);
    if (allowed == 0)
        return true;
    double *sizes = malloc(count * sizeof *sizes);
    result->outliers = calloc(count, sizeof *result->outliers);
    const bool allocated = sizes && result->outliers;
    if (allocated) {
        for (size_t i = 0; i < count; i++)
            sizes[i] = fabs(result->deviations.distances[i]);
        Vec3 low, high;
        scan_bounds(problem->scan, &low, &high);
        const double size =
            result->model.type == MODEL_HEIGHT_MAP ? high.z - low.z : vec3_distance(low, high);
        const double cut = select_rank(sizes, count, count - allowed - 1);
        const double sigma = MEDIAN_TO_SIGMA * select_rank(sizes, count, count / 2);
        const double least = max_double(OUTLYING * sigma, ROUNDING * size);
        const double tolerance = problem->options->tolerance;
        const double limit = cut <= tolerance && tolerance > 0 ? tolerance : max_double(cut, least);
        for (size_t i = 0; i < count; i++)
            result->outliers[i] = fabs(result->deviations.distances[i]) > limit;
    }
    free(sizes);
    return allocated;
}

/* NULL if only spikes or steps are left to blame. */
static const char *cause_of(const FitProblem *problem, const Observer *observer,
                            const FitResult *result) {
    const double tolerance = problem->options->tolerance;
    if (observer_stop(observer) == STOP_DEADLINE)
        return "The time limit ended the search.";
    if (tolerance < NOISE_REACH * result->noise)
        return "A closer surface would only follow the noise: raise the tolerance.";
    if (points_beyond(problem->scan, result->deviations.distances, tolerance) <=
        outliers_allowed(problem))
        return "The points beyond it have no weight.";
    if (problem->options->basis == BASIS_BEZIER)
        return "One Bezier patch cannot follow the shape: use basis `bspline`.";
    return NULL;
}

void shortfall_explain(const FitProblem *problem, const Observer *observer, FitResult *result) {
    const double tolerance = problem->options->tolerance;
    double worst = 0;
    size_t beyond = 0;
    for (size_t i = 0; tolerance > 0 && i < result->deviations.count; i++)
        if (!result->outliers || !result->outliers[i]) {
            worst = max_double(worst, fabs(result->deviations.distances[i]));
            beyond += fabs(result->deviations.distances[i]) > tolerance;
        }
    if (beyond == 0)
        return;
    const char *cause = cause_of(problem, observer, result);
    char spikes[120];
    const double share =
        2 * (double)(beyond + outliers_allowed(problem)) / (double)problem->scan->count;
    snprintf(spikes, sizeof spikes,
             "Spikes or sharp steps are the likely cause: `outliers=%.1g` sets such points aside.",
             clamp(share, 0.001, 0.2));
    warnings_add(&result->warnings, "tolerance_not_met",
                 "The largest deviation is %.4g; %zu of the points are beyond the tolerance of "
                 "%.4g. The noise is estimated at %.3g (one standard deviation). %s",
                 worst, beyond, tolerance, result->noise, cause ? cause : spikes);
}
