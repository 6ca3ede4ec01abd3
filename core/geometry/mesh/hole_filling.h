/* Closes the holes of a manifold mesh with invented triangles on the vertices that it has. */
#pragma once

#include "geometry/mesh/repair.h"

/* All holes of a piece are filled if that adds at most MOST_INVENTED to its area. A piece that
 * stays open has only its holes of a few triangles filled. Needs the twins, and leaves the mesh
 * manifold. False without memory. */
bool mesh_fill_holes(RepairedMesh *repaired);
