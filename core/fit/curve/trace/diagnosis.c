#include "fit/curve/trace/diagnosis.h"

#include "base/order.h"
#include "cloud/coverage.h"

enum { PROBES = 128, FEWEST_TO_JUDGE = 100 };

/* A step is a gap when it is this many times the steps beside it, and this share of the size. */
static const double GAP_RATIO = 8, GAP_SIZE = 0.03;

static double step2(const Trace *trace, size_t from) {
    const Vec3 step = vec3_sub(trace_point(trace, from + 1), trace_point(trace, from));
    return trace->is_function ? step.y * step.y : vec3_dot(step, step);
}

static size_t step_count(const Trace *trace) {
    return trace->points.count - !trace->closed;
}

static double median_step(const Trace *trace, size_t first, size_t count) {
    double steps[PROBES];
    const size_t probes = min_size(PROBES, count);
    for (size_t i = 0; i < probes; i++)
        steps[i] = step2(trace, first + i * count / probes);
    return sqrt(select_rank(steps, probes, probes / 2));
}

void diagnose_gaps(const Trace *trace, const Openings *straights, Warnings *warnings) {
    const size_t steps = step_count(trace);
    size_t gaps = 0, widest = 0;
    for (size_t i = 0, next = 0; steps >= 8 && i < steps; i++) {
        const bool is_straight = next < straights->count && straights->items[next].index == i;
        next += is_straight;
        if (is_straight || step2(trace, i) < GAP_SIZE * GAP_SIZE)
            continue;
        const size_t first = i < 10 ? 0 : i - 10;
        if (sqrt(step2(trace, i)) >
                GAP_RATIO * median_step(trace, first, min_size(21, steps - first)) &&
            sqrt(step2(trace, i)) > GAP_RATIO * median_step(trace, 0, steps))
            widest = gaps++ == 0 || step2(trace, i) > step2(trace, widest) ? i : widest;
    }
    if (gaps > 0)
        warnings_add(warnings, "gap",
                     "The points have %zu gap%s, bridged without support. The widest is %.4g long "
                     "and follows point %u (counted from 0).",
                     gaps, gaps == 1 ? "" : "s", sqrt(step2(trace, widest)) * trace->scale.y,
                     trace->source[widest]);
}

Status diagnose_trace(const Trace *trace, const FitProblem *problem, Warnings *warnings,
                      Error *error) {
    const size_t count = trace->points.count;
    if (!trace->is_function && count >= FEWEST_TO_JUDGE) {
        /* In units of the trace's size. Noise can make short steps long in sum, but not one by one.
         */
        const double step = median_step(trace, 0, count - 1);
        const bool scattered = step > 0.15,
                   winding = step > 3 * trace->noise && step * (double)count > 20;
        bool fills_area = problem->scan->grid[0] > 1 && problem->scan->grid[1] > 1;
        if (!fills_area && (scattered || winding) && !coverage_is_area(&trace->points, &fills_area))
            return FAIL_NO_MEMORY(error);
        if (fills_area && (scattered || problem->scan->grid[0] > 1))
            return FAIL(error, STATUS_INVALID, "kind",
                        "The points cover an area or a volume and do not follow a curve. For a "
                        "surface cloud, use kind=surface.");
        if (scattered && problem->options->ordered)
            return FAIL(error, STATUS_INVALID, "ordered",
                        "The points are not in order along the curve. With ordered=false the "
                        "service finds their order.");
        if (fills_area)
            warnings_add(warnings, "not_a_curve",
                         "The points cover an area, as the lines of a surface scan do; the curve "
                         "runs through all of them in turn. For a surface, use kind=surface.");
    }

    return STATUS_OK;
}
