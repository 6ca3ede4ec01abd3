/* Gives each point of a scan to the triangle that it lies on. */
#pragma once

#include "base/kdtree.h"
#include "fit/solid/mesh/scan_mesh.h"

typedef struct {
    const KdTree *tree; /* of the points that count, with their indices in the scan */
    size_t point_count; /* of the scan */
    double near;        /* a point this close above a triangle need look no further */
    /* A point is a stray when further from the mesh than reach + slack * slacks[entry]. */
    double reach, slack;
    const float *slacks; /* NULL for 0 */
} PointSource;

/* Fills `triangle_of`, `first_point`, `points` and `stray_count`. Needs the normals. */
Status point_lists_fill(ScanMesh *result, const PointSource *source, const Observer *observer,
                        Error *error);
