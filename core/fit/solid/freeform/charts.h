/* Free-form faces. The triangles that no analytic face took are cut into charts: connected regions
 * that are each a cubic spline z = h(x, y) over a plane of their own, with (u, v) = (x, y). */
#pragma once

#include "fit/solid/mesh/scan_mesh.h"
#include "geometry/brep/brep_surface.h"

/* In `chart_of`, beside MESH_NONE for a triangle that is not free-form. */
#define CHART_WANTED (MESH_NONE - 1)

/* Starts as {.mesh, .scan, .tolerance, .observer}, which are borrowed. */
typedef struct {
    const ScanMesh *mesh;
    const Scan *scan;
    double tolerance;
    size_t spare_points; /* so many may lie beyond the tolerance, as outliers */
    const Observer *observer;

    struct Chart *items;
    size_t count; /* numbers are never reused, so a chart may have no triangles left */
} Charts;

/* Gives each triangle with chart_of[t] == CHART_WANTED the number of a new chart, fitted to its
 * points. Other entries and earlier charts stay. One triangle is enough for a chart. */
Status charts_cut(Charts *charts, uint32_t *chart_of, Error *error);

/* Replaces a chart of two triangles or more by at least two new ones. */
Status charts_split(Charts *charts, uint32_t chart, uint32_t *chart_of, Error *error);

typedef struct {
    Vec3 point, normal; /* the normal is of unit length, out of the material */
} ChartFoot;

/* The nearest point of a chart's surface, for a point near the chart. */
ChartFoot charts_project(const Charts *charts, uint32_t chart, Vec3 point);

/* An edge with a chart on one side or both. */
typedef struct {
    uint32_t charts[2];       /* left and right; MESH_NONE where there is none */
    const BrepSurface *other; /* the analytic surface on the side without a chart, or NULL */
    const Vec3 *chain;        /* the mesh's vertices along the border, ends included; borrowed */
    size_t chain_count;
    Vec3 ends[2]; /* the B-rep's vertices, near the chain's ends; a ring has the same one twice */

    Curve curve;  /* the result: a cubic from end to end, owned by the caller */
    double gap;   /* its largest distance from the two surfaces */
    double angle; /* the largest between their normals along it, in radians */
} Seam;

/* Draws a fair curve for each seam, on `other` where there is one, and refits the charts so that
 * they meet the curves, and each other's normals where the mesh has no crease. Give it all seams
 * each time: a chart whose seams are as they were last time is not fitted again. */
Status charts_weld(Charts *charts, Seam *seams, size_t count, Error *error);

/* A chart as it stands, for a face that is not `reversed`. False without memory. */
bool charts_surface(const Charts *charts, uint32_t chart, BrepSurface *surface);

/* A spline edge in a chart's (u, v). False without memory. */
bool charts_pcurve(const Charts *charts, uint32_t chart, const Curve *edge, Curve *pcurve);

void charts_free(Charts *charts);
