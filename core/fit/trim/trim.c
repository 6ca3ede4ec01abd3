#include "fit/trim/trim.h"

#include "fit/trim/loop_curves.h"

#include <stdlib.h>

/* With too many loops, gaps this many times larger stay uncut. */
static const double COARSENING = 1.5;

static void to_parameters(const MeasuredRegion *region, const Surface *surface, Curve *loop) {
    for (size_t i = 0; i < 2 * loop->count; i++) {
        const double *knots = surface->knots[i % 2];
        const double share = loop->control[i] / (double)region->cells[i % 2];
        loop->control[i] = (1 - share) * knots[0] + share * knots[surface->count[i % 2]];
    }
}

static bool make_loops(const MeasuredRegion *region, const Contours *contours, Model *model) {
    Loops *loops = &model->loops;
    loops->curves = calloc(contours->count, sizeof *loops->curves);
    loops->count = loops->curves ? contours->count : 0;
    if (!loops->curves || !loop_curves_make(region, contours, loops->curves))
        return false;
    for (size_t n = 0; n < loops->count; n++)
        to_parameters(region, &model->surface, loops->curves + n);
    return true;
}

Status trim_to_scan(const Scan *scan, const Observer *observer, FitResult *result, Error *error) {
    RegionRequest request = {.model = &result->model,
                             .scan = scan,
                             .deviations = &result->deviations,
                             .outliers = result->outliers,
                             .coarseness = 1};
    observer_report(observer, (Progress){.fraction = 0.95, .phase = "trimming", .best = NAN}, NULL);
    Status status = STATUS_OK;
    for (bool again = true; again && status == STATUS_OK; request.coarseness *= COARSENING) {
        Scratch scratch = {0};
        MeasuredRegion region;
        Contours contours = {0};
        status = measured_region_find(&request, observer, &scratch, &region, error);
        if (status == STATUS_OK && !contours_trace(&region, &scratch, &contours))
            status = FAIL_NO_MEMORY(error);
        again = contours.count > TRIM_MAX_LOOPS;
        if (status == STATUS_OK && !again && contours.count > 0 &&
            !make_loops(&region, &contours, &result->model))
            status = FAIL_NO_MEMORY(error);
        scratch_free(&scratch);
    }
    return status;
}
