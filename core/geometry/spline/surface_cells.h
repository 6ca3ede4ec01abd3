/* A surface cut into small, nearly flat cells with guaranteed bounds: what turns a local search
 * for the nearest point into a global one. */
#pragma once

#include "base/kdtree.h"
#include "base/scratch.h"
#include "geometry/spline/surface_patches.h"

/* The cell lies within `reach[k]` of `centre` along each unit `side[k]`. The last is the normal,
 * and the other two are at right angles to it. */
typedef struct {
    Vec3 centre, side[3];
    double reach[3];
    Vec3 half[2];     /* the tangents, scaled to half the cell */
    double remainder; /* the most that the cell leaves the parallelogram of those */
    double curvature; /* a rough upper bound */
} Cell;

/* To first order, a point x has the parameters uv + gradient . (x - centre). */
typedef struct {
    Vec3 centre, gradient[2];
    double uv[2];
} CellChart;

typedef struct {
    const Patches *patches;
    size_t count[2], per_span[2];
    double *breaks[2];
    Cell *cells; /* u-major, as are the next two */
    CellChart *charts;
    double
        *trusted; /* a local minimum in the cell whose squared distance is below this is global */
    Box *boxes;   /* a tree over rectangles of cells, numbered as a heap */
    uint32_t *voxels; /* 1 + a cell near each voxel of the bounding box, or 0 */
    size_t voxel_count[3];
    double voxel_scale;
} Cells;

/* The arrays come from `scratch`. `queries` says how much preparation pays. */
bool cells_create(Cells *cells, const Patches *patches, size_t queries, Scratch *scratch);

/* Parameters near a point's nearest, and the index of the cell that holds given parameters. */
void cells_guess(const Cells *cells, Vec3 point, double uv[2]);
size_t cells_locate(const Cells *cells, const double uv[2]);

/* Calls `visit` for each cell that may come nearer to `point` than the root of `*limit`, near ones
 * first. `visit` may lower the limit. */
typedef void (*CellVisitor)(void *context, size_t cell);
void cells_near(const Cells *cells, Vec3 point, const double *limit, CellVisitor visit,
                void *context);
