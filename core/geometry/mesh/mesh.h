/* Triangles on shared vertices, with nothing promised about how they connect. */
#pragma once

#include "base/vec3.h"

#include <stdbool.h>
#include <stdint.h>

/* Owns its arrays, which come from malloc. */
typedef struct {
    Vec3 *vertices;
    uint32_t (*triangles)[3]; /* counterclockwise seen from outside */
    size_t vertex_count, triangle_count;
} Mesh;

/* Zeroed arrays of these sizes. False without memory; free the mesh either way. */
bool mesh_create(Mesh *mesh, size_t vertex_count, size_t triangle_count);
bool mesh_copy(Mesh *copy, const Mesh *mesh);
void mesh_free(Mesh *mesh);

static inline Vec3 mesh_corner(const Mesh *mesh, size_t triangle, int corner) {
    return mesh->vertices[mesh->triangles[triangle][corner]];
}

/* The triangle's normal, twice as long as its area. */
static inline Vec3 mesh_area_vector(const Mesh *mesh, size_t triangle) {
    const Vec3 a = mesh_corner(mesh, triangle, 0);
    return vec3_cross(vec3_sub(mesh_corner(mesh, triangle, 1), a),
                      vec3_sub(mesh_corner(mesh, triangle, 2), a));
}

/* The box around the vertices, of which there is at least one. */
void mesh_bounds(const Mesh *mesh, Vec3 *low, Vec3 *high);
