/* Divides triangles into few regions with short borders, each a height field over some plane. */
#pragma once

#include "base/observer.h"
#include "fit/solid/mesh/scan_mesh.h"

typedef struct {
    const ScanMesh *mesh;
    const uint32_t *triangles;
    size_t count;
    double detail;  /* the smallest feature that a chart follows */
    int strictness; /* above 0: flatter regions, and at least two if there are two triangles */
    const Observer *observer;
} LayoutRequest;

/* Region r is triangles[first[r]] to triangles[first[r + 1] - 1]. It is connected, and touches
 * itself at no vertex. Owns its arrays. */
typedef struct {
    uint32_t *triangles, *first;
    Vec3 *axes;
    size_t count;
} ChartLayout;

/* After a deadline or a cancel it has more regions. False without memory; free it either way. */
bool chart_layout_create(ChartLayout *layout, const LayoutRequest *request);
void chart_layout_free(ChartLayout *layout);
