/* At each place the filtered profile is the line that minimises  sum g(x) (d - a - b x)^2,  with
 * g(x) = exp(-pi (x / alpha cutoff)^2) and alpha^2 = ln 2 / pi. On evenly spaced points that is the
 * plain convolution; at ends, gaps and uneven spacing it has no bias from a slope. The points are
 * spread over an even grid, and the result is read back from it. */
#include "inspect/form/profile_filter.h"

#include "base/scratch.h"
#include "geometry/analytic/arc.h"
#include "inspect/form/feature.h"

/* Nodes to a cutoff length. At 64, a wave of that length comes out within 0.1%. */
enum { NODES_A_WAVE = 64, KERNEL_REACH = 72 };

typedef struct {
    size_t count;
    bool is_closed;
    double step;
    double *weight, *sum, *filtered;
} Grid;

/* The positions run from 0 to `length`; `cutoff` is in their unit. */
typedef struct {
    bool is_closed;
    double length, cutoff;
} Profile;

static Profile profile_of(const Model *model, const FormOptions *options) {
    if (model->type == MODEL_LINE)
        return (Profile){.length = vec3_distance(model->line.start, model->line.end),
                         .cutoff = options->filter_wavelength};
    /* The gap of a long arc is bridged like any other. */
    const double sweep = arc_of_circle(&model->circle).sweep;
    return (Profile){.is_closed = sweep > PI,
                     .length = sweep > PI ? 2 * PI : sweep,
                     .cutoff = options->filter_upr > 0
                                   ? 2 * PI / options->filter_upr
                                   : options->filter_wavelength / model->circle.radius};
}

double profile_waves(const Model *model, const FormOptions *options) {
    const Profile profile = profile_of(model, options);
    return profile.length / profile.cutoff;
}

/* The node before a position, and the share of the way to the next. */
static size_t locate(const Grid *grid, double position, double *share) {
    const double last = (double)(grid->count - !grid->is_closed);
    const double place = clamp(position / grid->step, 0, last);
    const double node = min_double(floor(place), last - 1);
    *share = place - node;
    return (size_t)node;
}

static double regress(const Grid *grid, const double *kernel, size_t node) {
    const long count = (long)grid->count;
    double w = 0, wx = 0, wxx = 0, wd = 0, wxd = 0;
    for (long offset = -KERNEL_REACH; offset <= KERNEL_REACH; offset++) {
        long at = (long)node + offset;
        if (at < 0 || at >= count) {
            if (!grid->is_closed)
                continue;
            at = (at % count + count) % count;
        }
        const double x = (double)offset, g = kernel[offset < 0 ? -offset : offset];
        w += g * grid->weight[at];
        wx += g * grid->weight[at] * x;
        wxx += g * grid->weight[at] * x * x;
        wd += g * grid->sum[at];
        wxd += g * grid->sum[at] * x;
    }
    wxx += 1e-6 * w; /* a lone point has no slope */
    return w > 0 ? (wd * wxx - wx * wxd) / (w * wxx - wx * wx) : 0;
}

static void smooth(Grid *grid, double cutoff) {
    /* Spreading the points and reading them back each add a variance of 1/6. */
    const double nodes = cutoff / grid->step;
    const double variance = nodes * nodes * log(2) / (2 * PI * PI) - 1.0 / 3;
    double kernel[KERNEL_REACH + 1];
    for (int k = 0; k <= KERNEL_REACH; k++)
        kernel[k] = exp(-k * k / (2 * variance));
    for (size_t node = 0; node < grid->count; node++)
        grid->filtered[node] = regress(grid, kernel, node);
}

static bool has_a_say(const Scan *scan, const bool *outliers, size_t index) {
    return scan_weight(scan, index) > 0 && !(outliers && outliers[index]);
}

static void filter_on(Grid *grid, double cutoff, const Scan *scan, const bool *outliers,
                      const double *positions, double *deviations) {
    double share;
    for (size_t i = 0; i < scan->count; i++)
        if (has_a_say(scan, outliers, i)) {
            const size_t node = locate(grid, positions[i], &share), next = (node + 1) % grid->count;
            grid->weight[node] += 1 - share;
            grid->weight[next] += share;
            grid->sum[node] += (1 - share) * deviations[i];
            grid->sum[next] += share * deviations[i];
        }
    smooth(grid, cutoff);
    for (size_t i = 0; i < scan->count; i++)
        if (has_a_say(scan, outliers, i)) {
            const size_t node = locate(grid, positions[i], &share), next = (node + 1) % grid->count;
            deviations[i] = (1 - share) * grid->filtered[node] + share * grid->filtered[next];
        }
}

static void measure_profile(const Model *model, const Scan *scan, double *positions,
                            double *deviations) {
    const Feature feature = feature_of_model(model, 1);
    const bool is_line = model->type == MODEL_LINE;
    const Arc arc = is_line ? (Arc){0} : arc_of_circle(&model->circle);
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 point = scan_point(scan, i);
        deviations[i] = feature_distance(&feature, point, NULL);
        positions[i] = is_line ? vec3_dot(vec3_sub(point, model->line.start), model->line.direction)
                               : arc_angle(&arc, point);
        if (!is_line && positions[i] > PI + arc.sweep / 2) /* just before an arc's start */
            positions[i] -= 2 * PI;
    }
}

Status profile_deviations(const Model *model, const Scan *scan, const bool *outliers,
                          const FormOptions *options, double *positions, double *deviations,
                          Error *error) {
    measure_profile(model, scan, positions, deviations);
    if (!form_has_filter(options))
        return STATUS_OK;
    const Profile profile = profile_of(model, options);
    const double waves = profile.length / profile.cutoff;
    if (!(waves >= 1 && waves <= FILTER_MAX_WAVES + 0.5))
        return FAIL(error, STATUS_INVALID,
                    options->filter_upr > 0 ? "filter_upr" : "filter_wavelength",
                    "The profile must be from 1 to %d cutoff lengths long; it is %.4g.",
                    FILTER_MAX_WAVES, waves);
    const size_t steps = (size_t)ceil(waves * NODES_A_WAVE), count = steps + !profile.is_closed;
    Scratch scratch = {0};
    Grid grid = {.count = count,
                 .is_closed = profile.is_closed,
                 .step = profile.length / (double)steps,
                 .weight = SCRATCH(&scratch, double, count),
                 .sum = SCRATCH(&scratch, double, count),
                 .filtered = SCRATCH(&scratch, double, count)};
    const bool failed = scratch.failed;
    if (!failed)
        filter_on(&grid, profile.cutoff, scan, outliers, positions, deviations);
    scratch_free(&scratch);
    return failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}
