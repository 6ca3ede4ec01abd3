/* Which side of a mesh a point is on, by the angle-weighted pseudonormal at its nearest point
 * (Bærentzen and Aanæs). That is right at edges and corners, where a triangle's own normal is not.
 */
#pragma once

#include "geometry/mesh/triangle_tree.h"

/* Owns its arrays. */
typedef struct {
    /* Across the side from each corner: a triangle, NO_TRIANGLE at an open border, or the triangle
     * itself where three or more meet. */
    uint32_t (*neighbours)[3];
    Vec3 *vertex_normals;
    bool *on_border; /* by vertex */
    bool closed;
} MeshSides;

/* First joins the vertices that coincide, drops the triangles that collapse, turns those that are
 * wound against most of their neighbours, and turns a closed mesh that is inside out.
 * False when memory runs out; free the sides either way. */
bool mesh_sides_create(MeshSides *sides, Mesh *mesh);
void mesh_sides_free(MeshSides *sides);

/* Not of unit length. Also says whether the point lies on an open border. */
Vec3 mesh_pseudonormal(const MeshSides *sides, const Mesh *mesh, const TriangleHit *hit,
                       bool *on_border);
