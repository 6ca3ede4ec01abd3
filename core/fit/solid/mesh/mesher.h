/* Makes a scan's mesh: by repair if it has triangles worth keeping, otherwise from its points. */
#pragma once

#include "fit/solid/mesh/scan_mesh.h"

/* `tolerance` is 0 when none was given; detail far below it is not meshed. Reports progress from 0
 * to `progress_share`. Fails, naming the cause, for points that are no surface. Free the result
 * either way. */
Status scan_mesh_create(ScanMesh *result, const Scan *scan, double tolerance,
                        const Observer *observer, double progress_share, Error *error);

/* A bound on the peak, for the memory estimate. */
size_t scan_mesh_bytes(size_t point_count, size_t triangle_count);
