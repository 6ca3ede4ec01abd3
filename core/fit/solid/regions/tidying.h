/* Relabels triangles so that regions make faces: no crumbs, and none that touches itself. */
#pragma once

#include "fit/solid/regions/regions.h"

/* Gives a small region, analytic or not, to its neighbours where they fit its vertices. False
 * without memory. */
bool absorb_crumbs(Regions *regions);

/* Gives a region to its neighbours if they fit its vertices within the tolerance, and says so. */
bool dissolve_region(Regions *regions, const uint32_t *triangles, size_t count);

/* The same whether they fit or not. */
void share_out_region(Regions *regions, const uint32_t *triangles, size_t count);

/* Leaves no vertex at which a label appears twice. With `may_take`, a surface can gain triangles;
 * otherwise triangles only lose their surface. */
void remove_pinches(Regions *regions, bool may_take);

/* Labels the triangles around a vertex, and says whether any changed. */
bool label_fan(Regions *regions, uint32_t vertex, uint32_t label);
