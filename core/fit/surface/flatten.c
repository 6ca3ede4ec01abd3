#include "fit/surface/flatten.h"

#include "cloud/principal_axes.h"
#include "cloud/survey.h"
#include "fit/surface/net/working_set.h"

#include <stdlib.h>
#include <string.h>

enum { FLATTEN_SAMPLE = 20000, POLL_EVERY = 16384, AROUND = 8 };

/* An observation keeps its place. Another point gets it from a linear fit to the observations
 * around it. */
static void interpolate(const Sample *sample, const Layout *layout, const KdTree *tree, Vec3 point,
                        double uv[2]) {
    Neighbour found[AROUND] = {0};
    const size_t count = kdtree_nearest(tree, point, AROUND, found);
    const double *nearest = layout->uv + 2 * found[0].index;
    memcpy(uv, nearest, 2 * sizeof *uv);
    if (found[0].squared_distance == 0)
        return;
    Scatter scatter = {0};
    for (size_t k = 0; k < count; k++)
        scatter_add(&scatter, sample->points[found[k].index]);
    const Spread spread = scatter_spread(&scatter);
    Vec3 lever = {0};
    for (int a = 0; a < 2 && spread.widths[a] > 0.05 * spread.widths[0]; a++)
        lever = vec3_add_scaled(lever,
                                vec3_dot(vec3_sub(point, spread.centroid), spread.axes[a]) /
                                    (spread.widths[a] * spread.widths[a]),
                                spread.axes[a]);
    for (size_t k = 0; k < count; k++) {
        const double *other = layout->uv + 2 * found[k].index, du = other[0] - nearest[0];
        const Vec3 offset = vec3_sub(sample->points[found[k].index], spread.centroid);
        const double share = (1 + vec3_dot(lever, offset)) / (double)count;
        uv[0] += share * (layout->gluing.round ? wrapped(du) : du);
        uv[1] += share * (other[1] - nearest[1]);
    }
    uv[0] -= layout->gluing.round ? floor(uv[0]) : 0;
}

/* Points between the observations may lie a little outside the square. */
static void fit_into_square(double *parameters, size_t count) {
    for (size_t axis = 0; axis < 2; axis++) {
        double low = 0, high = 1;
        for (size_t i = axis; i < 2 * count; i += 2) {
            parameters[i] = clamp(parameters[i], -0.02, 1.02);
            low = min_double(low, parameters[i]);
            high = max_double(high, parameters[i]);
        }
        for (size_t i = axis; i < 2 * count; i += 2)
            parameters[i] = (parameters[i] - low) / (high - low);
    }
}

static Status hand_out(const Sample *sample, const Layout *layout, const Observer *observer,
                       double *parameters, Error *error) {
    KdTree tree;
    if (!kdtree_create(&tree, (const double *)sample->points, sample->count, 3))
        return FAIL_NO_MEMORY(error);
    bool cancelled = false;
    for (size_t i = 0; i < sample->scan->count && !cancelled; i++) {
        const Vec3 offset = vec3_sub(scan_point(sample->scan, i), sample->centre);
        interpolate(sample, layout, &tree, vec3_scale(offset, 1 / sample->scale),
                    parameters + 2 * i);
        cancelled = i % POLL_EVERY == 0 && observer_stop(observer) == STOP_CANCEL;
    }
    kdtree_free(&tree);
    if (!cancelled)
        fit_into_square(parameters, sample->scan->count);
    return cancelled ? FAIL_CANCELLED(error) : STATUS_OK;
}

/* An open layout if one covers the cloud; else a round one, cut along its seam. */
static const Layout *plainest_layout(const Survey *survey) {
    const Layout *best = survey->layouts;
    for (const Layout *own = best; own < survey->layouts + survey->count; own++)
        if (layout_family(own) == FAMILY_SHEET && own->overlap <= best->overlap)
            best = own;
    return best;
}

Status surface_flatten(const Scan *scan, const Observer *observer, double *parameters,
                       Error *error) {
    const Scan cloud = {.count = scan->count, .dim = scan->dim, .coordinates = scan->coordinates};
    Sample sample;
    Scratch scratch = {0};
    Survey survey;
    Status status =
        sample_create(&sample, &cloud, FLATTEN_SAMPLE, true) ? STATUS_OK : FAIL_NO_MEMORY(error);
    const SurveyRequest request = {.scan = &cloud,
                                   .indices = sample.indices,
                                   .points = sample.points,
                                   .count = sample.count,
                                   .families = FAMILY_ANY,
                                   .insist = true};
    if (status == STATUS_OK)
        status = survey_cloud(&request, observer, &scratch, &survey, error);
    if (status == STATUS_OK)
        status = hand_out(&sample, plainest_layout(&survey), observer, parameters, error);
    scratch_free(&scratch);
    sample_free(&sample);
    return status;
}
