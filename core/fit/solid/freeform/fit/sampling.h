/* Gives a new chart its frame, its samples and its first knots.
 *
 * The samples are the scan's points on its triangles and in a margin around them, and guides on
 * triangles that are wide for their points, which keep the spline from swinging between those. */
#pragma once

#include "base/scratch.h"
#include "fit/solid/freeform/fit/chart.h"

/* A triangle of the margin, and the place on the chart's rim that it was reached from. */
typedef struct {
    uint32_t triangle, rim_triangle, rim_vertex;
} MarginTriangle;

/* For one thread, chart after chart. The arrays are the scratch's. */
typedef struct {
    const ScanMesh *mesh;
    const Scan *scan;
    ChartScales scales;
    uint32_t *triangle_stamps, *vertex_stamps, *rim_stamps, stamp;
    MarginTriangle *margin;
} Sampler;

Sampler sampler_create(const Charts *charts, Scratch *scratch);

/* `chart` starts as {0}. False without memory. */
bool sampler_start_chart(Sampler *sampler, Chart *chart, const uint32_t *triangles, size_t count,
                         Vec3 axis);
