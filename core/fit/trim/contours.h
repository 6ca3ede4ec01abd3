/* The borders of a measured region as polygons, by marching triangles. They cross neither
 * themselves nor each other, and have the region on their left. */
#pragma once

#include "fit/trim/measured_region.h"

typedef struct {
    Vec3 *vertices; /* in cells; z is 0 */
    size_t *starts; /* polygon n has the vertices from starts[n] to before starts[n + 1] */
    size_t count;
} Contours;

/* The arrays come from `scratch`. False when memory runs out. */
bool contours_trace(const MeasuredRegion *region, Scratch *scratch, Contours *contours);
