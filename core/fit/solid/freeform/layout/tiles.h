/* The triangles to be charted, gathered into small, nearly flat tiles. A layout is searched on the
 * graph of tiles, whose size depends on the shape and not on how densely it was measured. */
#pragma once

#include "base/scratch.h"
#include "fit/solid/mesh/scan_mesh.h"

typedef struct {
    Vec3 centre, normal; /* means by area; the normal is of unit length */
    double area;
    bool on_rim; /* beside a triangle that is not to be charted, or a border of the mesh */
} Tile;

/* One way along the border between two tiles. */
typedef struct {
    uint32_t to, back; /* the other tile, and its link to this one */
    double cost;       /* of a seam here: its length, or less at a crease */
    double sharpness;  /* the length of crease, by how sharp it is */
    bool crease;
} TileLink;

/* Tile i has links[first_link[i]] to links[first_link[i + 1] - 1]. */
typedef struct {
    Tile *items;
    size_t count;
    uint32_t *first_link;
    TileLink *links;
    uint32_t *tile_of; /* by triangle of the mesh, or MESH_NONE */
} Tiles;

/* With a radius of 0, each triangle is a tile. The arrays are the scratch's. False without memory.
 */
bool tiles_create(Tiles *tiles, const ScanMesh *mesh, const uint32_t *triangles, size_t count,
                  double radius, Scratch *scratch);

static inline Vec3 mesh_centroid(const Mesh *mesh, size_t triangle) {
    const Vec3 two = vec3_add(mesh_corner(mesh, triangle, 0), mesh_corner(mesh, triangle, 1));
    return vec3_scale(vec3_add(two, mesh_corner(mesh, triangle, 2)), 1.0 / 3);
}
