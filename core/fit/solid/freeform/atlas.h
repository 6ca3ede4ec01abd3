/* The charts of a scan, and the seams between them. */
#pragma once

#include "fit/solid/mesh/scan_mesh.h"
#include "geometry/brep/brep_surface.h"

/* Starts as {.mesh, .scan, .tolerance, .observer}, which are borrowed. */
typedef struct {
    const ScanMesh *mesh;
    const Scan *scan;
    double tolerance;
    size_t spare_points; /* so many may lie beyond the tolerance, as outliers */
    const Observer *observer;

    struct Chart *items;
    size_t count;         /* numbers are never reused, so a chart may have no triangles left */
    struct Track *tracks; /* the seams as they were last welded */
    size_t track_count;
} Charts;

typedef struct {
    Vec3 point, normal; /* the normal is of unit length, out of the material */
} ChartFoot;

/* An edge with a chart on one side or both. */
typedef struct {
    uint32_t charts[2];       /* left and right; MESH_NONE where there is none */
    const BrepSurface *other; /* the analytic surface on the side without a chart, or NULL */
    bool other_reversed;      /* its own normal points into the material */
    const Vec3 *chain;        /* the mesh's vertices along the border, ends included; borrowed */
    size_t chain_count;
    uint32_t corners[2]; /* any numbers for the B-rep's vertices; a ring has the same one twice */
    bool pinned[2];      /* an edge that is no seam ends there too, so the vertex must stay */
    Vec3 ends[2]; /* where they are, near the chain's ends; the weld moves those not pinned */

    Curve curve;  /* the result: a cubic from end to end, owned by the caller */
    double gap;   /* its largest distance from the two surfaces */
    double angle; /* the largest between their normals along it, in radians */
    double kink;  /* the same, but only where the scan has no crease */
} Seam;
