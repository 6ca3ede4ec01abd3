/* From any heap of triangles to an oriented manifold. The steps return false when memory runs out;
 * the mesh can then only be freed. */
#pragma once

#include "geometry/mesh/half_edges.h"

/* A piece is closed only if that adds at most this share to its area. A hemisphere needs a half. */
#define MOST_INVENTED 0.35

/* Owns its arrays, which come from malloc. */
typedef struct {
    Mesh mesh;
    uint32_t *twins; /* by half-edge; valid after mesh_make_manifold */
    bool *invented;  /* by triangle */
} RepairedMesh;

/* With zeroed arrays. Free the mesh either way. */
bool repaired_mesh_create(RepairedMesh *repaired, size_t vertex_count, size_t triangle_count);
void repaired_mesh_free(RepairedMesh *repaired);

/* Keeps the order of the others. The twins are no longer valid. */
void repaired_mesh_drop(RepairedMesh *repaired, const bool *dropped);

/* The twins are no longer valid. */
static inline void mesh_turn_over(const Mesh *mesh, size_t triangle) {
    const uint32_t second = mesh->triangles[triangle][1];
    mesh->triangles[triangle][1] = mesh->triangles[triangle][2];
    mesh->triangles[triangle][2] = second;
}

/* Joins equal vertices, and vertices on borders within `reach` of each other. Drops triangles that
 * then have a vertex twice or the same three as another. */
bool mesh_weld(RepairedMesh *repaired, double reach);

/* Turns triangles to agree with their neighbours, each piece the way most of its area was. */
bool mesh_orient(RepairedMesh *repaired);

/* Gives each fan of triangles a vertex of its own, and drops unused vertices and the triangles on
 * edges that still have more than one on a side. */
bool mesh_make_manifold(RepairedMesh *repaired);
