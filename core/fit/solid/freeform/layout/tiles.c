#include "fit/solid/freeform/layout/tiles.h"

#include <string.h>

/* Cosines: of the angle between a triangle and its tile, and between two tiles at a crease. */
static const double TILE_SPREAD = 0.95, CREASE = 0.77;
/* A tile with less than this share of radius^2 is noise, and joins a neighbour. */
static const double CRUMB = 0.04;
/* A seam along a crease costs this share of its length. */
static const double CREASE_COST = 0.3;
/* A tile with less than this share of radius^2 borrows the rest of its normal from those around. */
static const double SMALL_TILE = 0.5;

#define UNTILED (MESH_NONE - 1)

typedef struct {
    Tiles *tiles;
    const ScanMesh *mesh;
    const uint32_t *triangles;
    size_t count;
    double radius;
    uint32_t *queue; /* room for every triangle */
} Tiling;

static uint32_t tile_across(const Tiling *tiling, uint32_t edge) {
    const uint32_t across = half_edge_across(tiling->mesh->twins, edge);
    return across == MESH_NONE ? MESH_NONE : tiling->tiles->tile_of[across];
}

/* The neighbouring tile that faces most nearly the same way, or MESH_NONE. */
static uint32_t likest_neighbour(const Tiling *tiling, size_t count, uint32_t own, Vec3 normal) {
    uint32_t best = MESH_NONE;
    double most = -INFINITY;
    for (size_t i = 0; i < 3 * count; i++) {
        const uint32_t edge = 3 * tiling->queue[i / 3] + (uint32_t)(i % 3);
        if (tile_across(tiling, edge) >= own)
            continue;
        const double cosine =
            vec3_dot(normal, tiling->mesh->normals[tiling->mesh->twins[edge] / 3]);
        if (cosine > most) {
            most = cosine;
            best = tile_across(tiling, edge);
        }
    }
    return best;
}

static void grow_tile(const Tiling *tiling, uint32_t seed) {
    const ScanMesh *mesh = tiling->mesh;
    uint32_t *tile_of = tiling->tiles->tile_of, *queue = tiling->queue;
    const uint32_t own = (uint32_t)tiling->tiles->count;
    const Vec3 centre = mesh_centroid(&mesh->mesh, seed);
    Vec3 sum = {0};
    double area = 0;
    size_t count = 0;
    tile_of[queue[count++] = seed] = own;
    for (size_t i = 0; i < count; i++) {
        sum = vec3_add_scaled(sum, mesh->areas[queue[i]], mesh->normals[queue[i]]);
        area += mesh->areas[queue[i]];
        for (uint32_t edge = 3 * queue[i]; edge < 3 * queue[i] + 3; edge++) {
            if (tile_across(tiling, edge) != UNTILED)
                continue;
            const uint32_t next = mesh->twins[edge] / 3;
            if (vec3_distance(mesh_centroid(&mesh->mesh, next), centre) < tiling->radius &&
                vec3_dot(mesh->normals[next], sum) >= TILE_SPREAD * vec3_norm(sum))
                tile_of[queue[count++] = next] = own;
        }
    }
    const uint32_t host = area < CRUMB * tiling->radius * tiling->radius
                              ? likest_neighbour(tiling, count, own, sum)
                              : MESH_NONE;
    for (size_t i = 0; host != MESH_NONE && i < count; i++)
        tile_of[queue[i]] = host;
    tiling->tiles->count += host == MESH_NONE;
}

static void measure_tiles(const Tiling *tiling) {
    const ScanMesh *mesh = tiling->mesh;
    const double least = 1e-18 * mesh->area; /* so that a tile without area has a place too */
    for (size_t i = 0; i < tiling->count; i++) {
        const uint32_t t = tiling->triangles[i];
        Tile *tile = &tiling->tiles->items[tiling->tiles->tile_of[t]];
        const double area = max_double(mesh->areas[t], least);
        tile->area += area;
        tile->centre = vec3_add_scaled(tile->centre, area, mesh_centroid(&mesh->mesh, t));
        tile->normal = vec3_add_scaled(tile->normal, area, mesh->normals[t]);
        for (uint32_t edge = 3 * t; edge < 3 * t + 3; edge++)
            tile->on_rim |= tile_across(tiling, edge) == MESH_NONE;
    }
    for (size_t i = 0; i < tiling->tiles->count; i++) {
        Tile *tile = &tiling->tiles->items[i];
        tile->centre = vec3_scale(tile->centre, 1 / tile->area);
        tile->normal = vec3_norm(tile->normal) > 0 ? vec3_unit(tile->normal) : (Vec3){0, 0, 1};
    }
}

/* `starts` and the queue hold the triangles tile by tile. Only counts while `links` is NULL. */
static size_t link_tiles(const Tiling *tiling, const uint32_t *starts, uint32_t *places) {
    const Tiles *tiles = tiling->tiles;
    const Mesh *mesh = &tiling->mesh->mesh;
    uint32_t count = 0;
    memset(places, 0xff, tiles->count * sizeof *places);
    for (uint32_t tile = 0; tile < tiles->count; tile++) {
        tiles->first_link[tile] = count;
        for (size_t i = 3 * (size_t)starts[tile]; i < 3 * (size_t)starts[tile + 1]; i++) {
            const uint32_t edge = 3 * tiling->queue[i / 3] + (uint32_t)(i % 3);
            const uint32_t other = tile_across(tiling, edge);
            if (other == MESH_NONE || other == tile)
                continue;
            if (places[other] == MESH_NONE || places[other] < tiles->first_link[tile])
                places[other] = count++;
            if (!tiles->links)
                continue;
            tiles->links[places[other]].to = other;
            tiles->links[places[other]].cost +=
                vec3_distance(mesh->vertices[half_edge_start(mesh, edge)],
                              mesh->vertices[half_edge_end(mesh, edge)]);
        }
    }
    return tiles->first_link[tiles->count] = count;
}

/* So a wrinkle that is finer than the tolerance is seen as the surface around it. */
static void calm_small_tiles(const Tiling *tiling) {
    const Tiles *tiles = tiling->tiles;
    for (uint32_t t = 0; t < tiles->count; t++) {
        Tile *tile = &tiles->items[t];
        const double lacking = SMALL_TILE * tiling->radius * tiling->radius - tile->area;
        Vec3 around = {0};
        double rim = 0;
        for (uint32_t k = tiles->first_link[t]; k < tiles->first_link[t + 1] && lacking > 0; k++) {
            around = vec3_add_scaled(around, tiles->links[k].cost,
                                     tiles->items[tiles->links[k].to].normal);
            rim += tiles->links[k].cost;
        }
        const Vec3 sum = vec3_add_scaled(vec3_scale(tile->normal, tile->area),
                                         rim > 0 ? lacking / rim : 0, around);
        if (vec3_norm(sum) > 0)
            tile->normal = vec3_unit(sum);
    }
}

static void pair_links(const Tiles *tiles) {
    for (uint32_t tile = 0; tile < tiles->count; tile++)
        for (uint32_t k = tiles->first_link[tile]; k < tiles->first_link[tile + 1]; k++) {
            TileLink *link = &tiles->links[k];
            if (link->to < tile)
                continue;
            link->back = tiles->first_link[link->to];
            while (tiles->links[link->back].to != tile)
                link->back++;
            const double cosine =
                vec3_dot(tiles->items[tile].normal, tiles->items[link->to].normal);
            link->crease = cosine < CREASE;
            link->sharpness = link->cost * clamp(1 - cosine / CREASE, 0, 1);
            link->cost *= link->crease ? CREASE_COST : 1;
            tiles->links[link->back] =
                (TileLink){tile, k, link->cost, link->sharpness, link->crease};
        }
}

bool tiles_create(Tiles *tiles, const ScanMesh *mesh, const uint32_t *triangles, size_t count,
                  double radius, Scratch *scratch) {
    *tiles = (Tiles){.tile_of = SCRATCH(scratch, uint32_t, mesh->mesh.triangle_count)};
    const Tiling tiling = {tiles, mesh,   triangles,
                           count, radius, SCRATCH(scratch, uint32_t, count)};
    if (scratch->failed)
        return false;
    memset(tiles->tile_of, 0xff, mesh->mesh.triangle_count * sizeof(uint32_t));
    for (size_t i = 0; i < count; i++)
        tiles->tile_of[triangles[i]] = UNTILED;
    for (size_t i = 0; i < count; i++)
        if (tiles->tile_of[triangles[i]] == UNTILED)
            grow_tile(&tiling, triangles[i]);

    tiles->items = SCRATCH(scratch, Tile, tiles->count);
    tiles->first_link = SCRATCH(scratch, uint32_t, tiles->count + 1);
    uint32_t *starts = SCRATCH(scratch, uint32_t, tiles->count + 1);
    uint32_t *places = SCRATCH(scratch, uint32_t, tiles->count);
    if (scratch->failed)
        return false;
    measure_tiles(&tiling);
    for (size_t i = 0; i < count; i++)
        starts[tiles->tile_of[triangles[i]]]++;
    for (size_t i = 0; i < tiles->count; i++)
        starts[i + 1] += starts[i];
    for (size_t i = count; i-- > 0;)
        tiling.queue[--starts[tiles->tile_of[triangles[i]]]] = triangles[i];
    tiles->links = SCRATCH(scratch, TileLink, link_tiles(&tiling, starts, places));
    if (scratch->failed)
        return false;
    link_tiles(&tiling, starts, places);
    calm_small_tiles(&tiling);
    pair_links(tiles);
    return true;
}
