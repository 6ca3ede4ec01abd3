#include "fit/solid/freeform/fit/chart.h"

#include <stdlib.h>

/* Shares of the user's tolerance. What the samples leave is for the trimming and the gaps. */
static const double SAMPLE_SHARE = 0.92, GAP_SHARE = 0.1;
/* Deviations of the noise that a large scan's farthest point has. */
static const double NOISE_PEAK = 4.5;
/* Details in the mesh's size. */
static const double FEWEST_DETAILS = 300, MOST_DETAILS = 2000;
static const double MARGIN_DETAILS = 6;
/* The charts spend this share of the spare points. */
static const double SPARE_SPENT = 0.6;

/* With fewer points, a spline may follow their noise, which is then mostly shape. */
enum { MANY_POINTS = 20000 };

ChartScales chart_scales(const Charts *charts) {
    const ScanMesh *mesh = charts->mesh;
    const bool noisy = !mesh->from_triangles &&
                       (charts->scan->count > MANY_POINTS || mesh->noise > charts->tolerance);
    const double tolerance = max_double(charts->tolerance, noisy ? NOISE_PEAK * mesh->noise : 0);
    const double detail = clamp(tolerance, mesh->size / MOST_DETAILS, mesh->size / FEWEST_DETAILS);
    return (ChartScales){
        .tolerance = SAMPLE_SHARE * tolerance,
        .gap = GAP_SHARE * charts->tolerance,
        .detail = detail,
        .margin = MARGIN_DETAILS * max_double(detail, mesh->size / 1000),
        .spare = SPARE_SPENT * (double)charts->spare_points / (double)charts->scan->count,
    };
}

void chart_free(Chart *chart) {
    free(chart->spline.heights);
    free(chart->samples);
    *chart = (Chart){0};
}

ChartFoot chart_foot(const Chart *chart, Vec3 point) {
    const HeightFoot foot =
        height_spline_foot(&chart->spline, brep_frame_local(&chart->frame, point));
    return (ChartFoot){brep_frame_point(&chart->frame, foot.point),
                       brep_frame_direction(&chart->frame, foot.normal)};
}

void chart_cover(Chart *chart, Vec3 at, double padding) {
    for (int axis = 0; axis < 2; axis++) {
        double *low = chart->spline.knots[axis], *high = low + chart->spline.spans[axis] + 3;
        for (int k = 0; k < 4; k++) {
            low[k] = min_double(low[k], vec3_axis(at, axis) - padding);
            high[k] = max_double(high[k], vec3_axis(at, axis) + padding);
        }
    }
}
