/* Makes parallel, perpendicular, coaxial, coplanar, equal and tangent what the data cannot tell
 * from being so. */
#pragma once

#include "fit/solid/regions/regions.h"

/* Refits every surface to its points, and then all together. False without memory. */
bool snap_surfaces(Regions *regions);
