/* The scan's points that belong to each analytic surface. */
#pragma once

#include "fit/solid/regions/regions.h"

/* Owns its arrays. */
typedef struct {
    Patch *patches; /* by surface; one that has no triangle left has no points */
    SurfacePoint *points;
} Supports;

/* An even choice of about `most` points a surface at most. False without memory; free either way.
 */
bool supports_collect(Supports *supports, const Regions *regions, size_t most);
void supports_free(Supports *supports);

/* Appends an even choice of at most `most` points to `points`, and returns how many. */
size_t patch_thin(const Patch *patch, size_t most, SurfacePoint *points);
