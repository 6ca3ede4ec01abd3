/* Triangles through a bare cloud: the border of its material among the Delaunay cells of some of
 * its points. It needs no normals, closes unmeasured places, and keeps walls about a spacing thin.
 */
#pragma once

#include "cloud/meshing/sites.h"
#include "geometry/mesh/repair.h"

/* The surface is closed unless that would invent too much of it; then it ends where the points do.
 * It may yet need mesh_make_manifold. Free the result either way. */
Status cloud_mesh(const KdTree *tree, const Sites *sites, const Observer *observer,
                  RepairedMesh *result, Error *error);
