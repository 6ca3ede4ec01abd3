/* An open mesh ends at its outermost sites, and the points that those stand for may lie beyond. */
#pragma once

#include "cloud/meshing/sites.h"
#include "geometry/mesh/mesh.h"

/* Makes sites of the points, dust aside, that lie more than `reach` beside the mesh. False without
 * memory. */
bool sites_add_fringe(Sites *sites, const KdTree *tree, Grain grain, const Mesh *mesh, double reach,
                      const Observer *observer);
