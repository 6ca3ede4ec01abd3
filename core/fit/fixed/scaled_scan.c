#include "fit/fixed/scaled_scan.h"

#include "base/order.h"
#include "linalg/lanes.h"

double *samples_array(size_t count, Scratch *scratch) {
    return SCRATCH(scratch, double, count + LANES);
}

static void choose_frame(Samples *samples, const Scan *scan, int first_axis) {
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    const double lows[] = {low.x, low.y, low.z}, highs[] = {high.x, high.y, high.z};
    for (int axis = first_axis; axis < 3; axis++) {
        samples->centre[axis - first_axis] = (lows[axis] + highs[axis]) / 2;
        samples->scale = max_double(samples->scale, (highs[axis] - lows[axis]) / 2);
    }
    if (samples->scale < 1e-150) /* a constant function */
        samples->scale = 1;
    for (size_t i = 0; i < scan->count; i++)
        samples->weight_scale = max_double(samples->weight_scale, scan_weight(scan, i));
}

/* The points by rising x; NULL if they are in that order already, or without memory. */
static Ranked *order_by_x(const Scan *scan, Scratch *scratch) {
    size_t sorted = 1;
    while (sorted < scan->count && scan_point(scan, sorted - 1).x <= scan_point(scan, sorted).x)
        sorted++;
    Ranked *order = sorted < scan->count ? SCRATCH(scratch, Ranked, scan->count) : NULL;
    if (!order)
        return NULL;
    for (size_t i = 0; i < scan->count; i++)
        order[i] = (Ranked){scan_point(scan, i).x, i};
    sort_ranked(order, scan->count);
    return order;
}

bool samples_create(Samples *samples, const FitProblem *problem, Scratch *scratch) {
    const Scan *scan = problem->scan;
    const bool is_function = problem->options->kind == KIND_FUNCTION;
    const int first_axis = is_function ? 1 : 0, dim = scan->dim - first_axis;
    *samples = (Samples){.count = scan->count, .dim = dim};
    for (int axis = 0; axis < dim; axis++)
        samples->values[axis] = samples_array(scan->count, scratch);
    samples->weights = samples_array(scan->count, scratch);
    double *x = samples->x = is_function ? samples_array(scan->count, scratch) : NULL;
    const Ranked *order = is_function ? order_by_x(scan, scratch) : NULL;
    if (scratch->failed)
        return false;

    choose_frame(samples, scan, first_axis);
    for (size_t i = 0; i < scan->count; i++) {
        const size_t source = order ? order[i].index : i;
        const double *point = scan->coordinates + source * (size_t)scan->dim;
        for (int axis = 0; axis < dim; axis++)
            samples->values[axis][i] =
                (point[first_axis + axis] - samples->centre[axis]) / samples->scale;
        samples->weights[i] = scan_weight(scan, source) / samples->weight_scale;
        if (x)
            x[i] = point[0];
    }
    return true;
}

void samples_restore(const Samples *samples, double *points, size_t count) {
    const size_t dim = (size_t)samples->dim;
    for (size_t i = 0; i < count * dim; i++)
        points[i] = samples->centre[i % dim] + samples->scale * points[i];
}
