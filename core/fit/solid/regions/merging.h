/* Refits the surfaces that were found, and gets rid of those that are not needed. */
#pragma once

#include "fit/solid/regions/regions.h"

/* Chooses each surface's type again, joins neighbours that one surface fits, and drops a surface
 * whose points its neighbours fit as well. `becomes` has an entry for each surface, and gets its
 * new number or MESH_NONE; the labels are left to the caller. False without memory. */
bool merge_surfaces(Regions *regions, uint32_t *becomes);
