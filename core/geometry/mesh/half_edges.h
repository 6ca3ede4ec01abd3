/* How the triangles of an oriented mesh connect. Half-edge 3 t + k runs from corner k of triangle t
 * to corner k + 1, with the triangle on its left. Its twin runs back along the same edge. */
#pragma once

#include "geometry/mesh/mesh.h"

/* No twin, triangle or vertex. */
#define MESH_NONE UINT32_MAX

static inline uint32_t half_edge_next(uint32_t edge) {
    return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static inline uint32_t half_edge_previous(uint32_t edge) {
    return edge % 3 == 0 ? edge + 2 : edge - 1;
}

static inline uint32_t half_edge_start(const Mesh *mesh, uint32_t edge) {
    return mesh->triangles[edge / 3][edge % 3];
}

static inline uint32_t half_edge_end(const Mesh *mesh, uint32_t edge) {
    return half_edge_start(mesh, half_edge_next(edge));
}

/* The next half-edge that leaves the same vertex, counterclockwise; MESH_NONE at a border. */
static inline uint32_t half_edge_turn(const uint32_t *twins, uint32_t edge) {
    return twins[half_edge_previous(edge)];
}

/* The triangle across a half-edge, or MESH_NONE. */
static inline uint32_t half_edge_across(const uint32_t *twins, uint32_t edge) {
    return twins[edge] == MESH_NONE ? MESH_NONE : twins[edge] / 3;
}

/* For each half-edge, the next of those that join the same two vertices either way, in a ring.
 * False without memory. */
bool half_edges_ring(const Mesh *mesh, uint32_t *rings);

/* Fills 3 * triangle_count twins. A half-edge has one only if its edge is used exactly once each
 * way. False without memory. */
bool half_edges_pair(const Mesh *mesh, uint32_t *twins);

/* For each vertex a half-edge that leaves it, or MESH_NONE. On a border it is the one without a
 * twin, so that turning from it meets all of a manifold vertex's triangles. */
void half_edges_leaving(const Mesh *mesh, const uint32_t *twins, uint32_t *leaving);

/* Numbers the connected pieces from 0, by triangle, and returns how many there are. */
size_t mesh_number_pieces(const Mesh *mesh, const uint32_t *twins, uint32_t *pieces);
