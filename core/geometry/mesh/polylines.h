/* The curves of a drawing, joined end to end, as a mesh whose triangles a, b, b are segments. */
#pragma once

#include "base/scan.h"
#include "geometry/mesh/signed_mesh.h"

/* Where the curves lie in a plane z = constant (`is_flat`), an outline runs so that the outside of
 * the material is on its left, holes too; an open profile keeps its direction. The vertex normals
 * point left. `sides` has no neighbours, and the ends of open profiles are its border.
 * False when memory runs out; free the mesh and the sides either way. */
bool polylines_create(const Scan *pieces, Mesh *mesh, MeshSides *sides, bool *is_flat);

static inline Vec3 polyline_left(Vec3 direction) {
    return vec3_unit((Vec3){-direction.y, direction.x, 0});
}
