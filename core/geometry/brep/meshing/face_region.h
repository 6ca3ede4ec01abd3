/* A face's outline in a triangulation, with the triangles inside it marked. */
#pragma once

#include "geometry/brep/meshing/chart_window.h"

typedef struct {
    ChartPoint on;
    uint32_t node; /* of the outline, or NO_INDEX */
    int pole;      /* of the chart, or -1 */
} RegionVertex;

/* Borrows the outline, and owns the rest. A border's tag is the index of its chord. */
typedef struct {
    FaceOutline *outline;
    ChartWindow window;
    Triangulation plane;
    RegionVertex *vertices; /* one for each of the triangulation's */
    size_t vertex_room;
} FaceRegion;

typedef enum {
    REGION_FOUND,
    REGION_CROSSED,   /* the chords to blame are marked */
    REGION_UNBOUNDED, /* the loops are wrongly nested or directed */
    REGION_NO_MEMORY,
} RegionOutcome;

/* With `may_untangle`, loops that barely cross are parted in the chart; in space they stay.
 * Free the region whatever the outcome. */
RegionOutcome face_region_create(FaceRegion *region, const FaceChart *chart, FaceOutline *outline,
                                 bool may_untangle);
void face_region_free(FaceRegion *region);

/* Halves an edge. False if that cannot be done, and then memory may have run out. */
bool face_region_split(FaceRegion *region, uint32_t half);

/* The corners of the triangle of `half`, from its origin on, side by side across any seam. */
void face_region_corners(const FaceRegion *region, uint32_t half, ChartPoint corners[3]);
