#include "geometry/mesh/mesh.h"

#include <stdlib.h>
#include <string.h>

bool mesh_create(Mesh *mesh, size_t vertex_count, size_t triangle_count) {
    *mesh = (Mesh){.vertices = calloc(vertex_count + 1, sizeof *mesh->vertices),
                   .triangles = calloc(triangle_count + 1, sizeof *mesh->triangles),
                   .vertex_count = vertex_count,
                   .triangle_count = triangle_count};
    return mesh->vertices && mesh->triangles;
}

bool mesh_copy(Mesh *copy, const Mesh *mesh) {
    if (!mesh_create(copy, mesh->vertex_count, mesh->triangle_count))
        return false;
    if (mesh->vertex_count > 0)
        memcpy(copy->vertices, mesh->vertices, mesh->vertex_count * sizeof *mesh->vertices);
    if (mesh->triangle_count > 0)
        memcpy(copy->triangles, mesh->triangles, mesh->triangle_count * sizeof *mesh->triangles);
    return true;
}

void mesh_free(Mesh *mesh) {
    free(mesh->vertices);
    free(mesh->triangles);
    *mesh = (Mesh){0};
}

void mesh_bounds(const Mesh *mesh, Vec3 *low, Vec3 *high) {
    *low = *high = mesh->vertices[0];
    for (size_t i = 1; i < mesh->vertex_count; i++) {
        const Vec3 p = mesh->vertices[i];
        *low = (Vec3){min_double(low->x, p.x), min_double(low->y, p.y), min_double(low->z, p.z)};
        *high =
            (Vec3){max_double(high->x, p.x), max_double(high->y, p.y), max_double(high->z, p.z)};
    }
}
