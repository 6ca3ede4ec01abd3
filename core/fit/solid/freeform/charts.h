/* Free-form faces. The triangles that no analytic face took are cut into charts: connected regions
 * that are each a cubic spline z = h(x, y) over a plane of their own, with (u, v) = (x, y). */
#pragma once

#include "fit/solid/freeform/weld/weld.h"

/* In `chart_of`, beside MESH_NONE for a triangle that is not free-form. */
#define CHART_WANTED (MESH_NONE - 1)

/* Gives each triangle with chart_of[t] == CHART_WANTED the number of a new chart, fitted to its
 * points. Other entries and earlier charts stay. A chart is connected and touches itself at no
 * vertex. One triangle is enough for one. */
Status charts_cut(Charts *charts, uint32_t *chart_of, Error *error);

/* Replaces a chart of two triangles or more by at least two new ones. */
Status charts_split(Charts *charts, uint32_t chart, uint32_t *chart_of, Error *error);

/* The nearest point of a chart's surface, for a point near the chart. */
ChartFoot charts_project(const Charts *charts, uint32_t chart, Vec3 point);

/* A chart as it stands, for a face that is not `reversed`. False without memory. */
bool charts_surface(const Charts *charts, uint32_t chart, BrepSurface *surface);

/* A spline edge in a chart's (u, v). False without memory. */
bool charts_pcurve(const Charts *charts, uint32_t chart, const Curve *edge, Curve *pcurve);

void charts_free(Charts *charts);
