#include "fit/solid/freeform/charts.h"

#include <stdlib.h>
#include <string.h>

#include "fit/solid/freeform/fit/chart_fit.h"
#include "fit/solid/freeform/fit/sampling.h"
#include "fit/solid/freeform/layout/layout.h"
#include "fit/solid/freeform/weld/skirt.h"
#include "fit/solid/freeform/weld/track.h"

/* A new chart that misses a sample by more limits than this is split, so many times at most. */
static const double HOPELESS = 1.15;
enum { MOST_SPLITS = 3 };
/* A chart's budget is this, and so many times the control points that its samples alone need. */
enum { SEAM_BUDGET = 700, BUDGET_FACTOR = 3 };

typedef struct {
    Charts *charts;
    ChartScales scales;
    size_t first;
} Batch;

static void fit_one(void *argument, size_t index) {
    const Batch *batch = argument;
    Chart *chart = &batch->charts->items[batch->first + index];
    chart_fit(chart, &batch->scales, batch->charts->observer);
    chart->budget = SEAM_BUDGET + BUDGET_FACTOR * height_spline_size(&chart->spline);
}

static bool add_charts(Charts *charts, const ChartLayout *layout, int strictness,
                       uint32_t *chart_of) {
    Chart *items = realloc(charts->items, (charts->count + layout->count) * sizeof *items);
    if (!items)
        return false;
    charts->items = items;
    Scratch scratch = {0};
    Sampler sampler = sampler_create(charts, &scratch);
    Batch batch = {charts, sampler.scales, charts->count};
    bool done = !scratch.failed;
    for (size_t r = 0; r < layout->count && done; r++) {
        const uint32_t *triangles = layout->triangles + layout->first[r];
        const size_t count = layout->first[r + 1] - layout->first[r];
        for (size_t i = 0; i < count; i++)
            chart_of[triangles[i]] = (uint32_t)charts->count;
        Chart *chart = &items[charts->count++];
        *chart = (Chart){.strictness = strictness};
        done = sampler_start_chart(&sampler, chart, triangles, count, layout->axes[r]);
    }
    scratch_free(&scratch);
    if (done)
        observer_parallel(charts->observer, layout->count, fit_one, &batch);
    for (size_t i = batch.first; i < charts->count; i++)
        done &= !items[i].failed;
    return done;
}

/* Makes new charts of the triangles with this label. A chart of one triangle stays as it is. */
static Status cut_label(Charts *charts, uint32_t label, uint32_t *chart_of, Error *error) {
    const size_t total = charts->mesh->mesh.triangle_count;
    uint32_t *triangles = malloc(total * sizeof *triangles);
    if (!triangles)
        return FAIL_NO_MEMORY(error);
    const bool splits = label != CHART_WANTED;
    LayoutRequest request = {.mesh = charts->mesh,
                             .triangles = triangles,
                             .detail = chart_scales(charts).detail,
                             .strictness = splits ? charts->items[label].strictness + 1 : 0,
                             .observer = charts->observer};
    for (uint32_t t = 0; t < total; t++)
        if (chart_of[t] == label)
            triangles[request.count++] = t;
    ChartLayout layout = {0};
    bool done = true;
    if (request.count > splits) {
        if (splits)
            chart_free(&charts->items[label]);
        done = chart_layout_create(&layout, &request) &&
               add_charts(charts, &layout, request.strictness, chart_of);
    }
    chart_layout_free(&layout);
    free(triangles);
    if (observer_stop(charts->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    return done ? STATUS_OK : FAIL_NO_MEMORY(error);
}

static Status cut_and_mend(Charts *charts, uint32_t label, uint32_t *chart_of, Error *error) {
    const size_t first = charts->count;
    Status status = cut_label(charts, label, chart_of, error);
    for (size_t i = first; i < charts->count && status == STATUS_OK; i++)
        if (charts->items[i].worst > HOPELESS && charts->items[i].strictness < MOST_SPLITS &&
            observer_stop(charts->observer) == STOP_NONE)
            status = cut_label(charts, (uint32_t)i, chart_of, error);
    return status;
}

Status charts_cut(Charts *charts, uint32_t *chart_of, Error *error) {
    return cut_and_mend(charts, CHART_WANTED, chart_of, error);
}

Status charts_split(Charts *charts, uint32_t chart, uint32_t *chart_of, Error *error) {
    return cut_and_mend(charts, chart, chart_of, error);
}

ChartFoot charts_project(const Charts *charts, uint32_t chart, Vec3 point) {
    return chart_foot(&charts->items[chart], point);
}

bool charts_surface(const Charts *charts, uint32_t chart, BrepSurface *surface) {
    const HeightSpline *spline = &charts->items[chart].spline;
    const size_t count[2] = {spline->spans[0] + 3, spline->spans[1] + 3};
    const size_t bytes = count[0] * count[1] * sizeof(double);
    double *heights = malloc(bytes);
    Surface net;
    if (!heights || !skirt_level(charts, chart, memcpy(heights, spline->heights, bytes)) ||
        !surface_create(&net, (int[]){3, 3}, count)) {
        free(heights);
        return false;
    }
    for (int axis = 0; axis < 2; axis++)
        memcpy(net.knots[axis], spline->knots[axis], (count[axis] + 4) * sizeof(double));
    for (size_t i = 0; i < count[0]; i++)
        for (size_t j = 0; j < count[1]; j++) {
            const Vec3 local = {height_spline_greville(spline, 0, i),
                                height_spline_greville(spline, 1, j),
                                heights[i * spline->stride[0] + j * spline->stride[1]]};
            vec3_store(brep_frame_point(&charts->items[chart].frame, local),
                       net.control + 3 * (i * count[1] + j), 3);
        }
    free(heights);
    *surface = brep_spline_surface(net);
    return true;
}

bool charts_pcurve(const Charts *charts, uint32_t chart, const Curve *edge, Curve *pcurve) {
    if (!curve_create(pcurve, edge->degree, 2, edge->count))
        return false;
    memcpy(pcurve->knots, edge->knots, (edge->count + (size_t)edge->degree + 1) * sizeof(double));
    for (size_t i = 0; i < edge->count; i++)
        vec3_store(brep_frame_local(&charts->items[chart].frame, curve_control(edge, i)),
                   pcurve->control + 2 * i, 2);
    pcurve->closed = edge->closed;
    return true;
}

void charts_free(Charts *charts) {
    for (size_t i = 0; i < charts->count; i++)
        chart_free(&charts->items[i]);
    for (size_t i = 0; i < charts->track_count; i++)
        track_free(&charts->tracks[i]);
    free(charts->items);
    free(charts->tracks);
    charts->items = NULL;
    charts->tracks = NULL;
    charts->count = charts->track_count = 0;
}
