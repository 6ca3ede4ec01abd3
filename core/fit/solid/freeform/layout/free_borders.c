/* One minimum cut a surface, over the triangles near its borders with free forms. */
#include "fit/solid/freeform/layout/free_borders.h"

#include "base/order.h"
#include "fit/solid/freeform/layout/min_cut.h"

/* In lengths of border for each root of a triangle's area: what a face loses by giving one up, and
 * gains by taking one. So a tooth goes, but a strip two triangles wide stays. */
static const double GIVING = 0.55, TAKING = 0.05;
/* A face may take a triangle within this share of the tolerance, and this cosine of its normal. */
static const double NEAR = 0.4, AGREEING = 0.93;

enum { RINGS = 5 };

typedef struct {
    Regions *regions;
    uint32_t *band; /* the triangles near a border, each a tile of the same number */
    size_t count;
    uint8_t *depths; /* by triangle: 1 on a border, 0 outside the band */
    Tiles tiles;
    MinCut cut;
    uint32_t *nodes, *stamps;
} Straightening;

static bool is_on_border(const Regions *regions, uint32_t triangle) {
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; edge++)
        if (regions->surface_of[triangle] != MESH_NONE && regions->mesh->twins[edge] != MESH_NONE &&
            label_across(regions->mesh, regions->surface_of, edge) == MESH_NONE)
            return true;
    return false;
}

/* Returns how many of the band's first triangles are on a border. Its outermost ring stays. */
static size_t find_band(Straightening *work) {
    const ScanMesh *mesh = work->regions->mesh;
    for (uint32_t t = 0; t < mesh->mesh.triangle_count; t++)
        if (is_on_border(work->regions, t))
            work->depths[work->band[work->count++] = t] = 1;
    const size_t on_border = work->count;
    for (size_t i = 0; i < 3 * work->count; i++) {
        const uint32_t t = work->band[i / 3];
        const uint32_t next = half_edge_across(mesh->twins, 3 * t + (uint32_t)(i % 3));
        if (next != MESH_NONE && work->depths[next] == 0 && work->depths[t] <= RINGS)
            work->depths[work->band[work->count++] = next] = (uint8_t)(work->depths[t] + 1);
    }
    return on_border;
}

static bool may_take(const Regions *regions, uint32_t surface, uint32_t t) {
    const ScanMesh *mesh = regions->mesh;
    const Analytic *own = &regions->surfaces[surface];
    const double near = max_double(regions->bands[surface], NEAR * regions->tolerance);
    for (int k = 0; k < 3; k++) {
        const Offset offset = analytic_offset(own, mesh_corner(&mesh->mesh, t, k));
        if (fabs(offset.distance) > near || vec3_dot(offset.normal, mesh->normals[t]) < AGREEING)
            return false;
    }
    return true;
}

/* Lists and stamps the tiles that may go either way, from the first `count`. */
static size_t gather(const Straightening *work, uint32_t surface, size_t count) {
    const Tiles *tiles = &work->tiles;
    for (size_t i = 0; i < count; i++)
        work->stamps[work->nodes[i]] = surface + 1;
    for (size_t i = 0; i < count; i++)
        for (uint32_t k = tiles->first_link[work->nodes[i]];
             k < tiles->first_link[work->nodes[i] + 1]; k++) {
            const uint32_t tile = tiles->links[k].to, t = work->band[tile];
            const uint32_t label = work->regions->surface_of[t];
            if (work->stamps[tile] != surface + 1 && work->depths[t] <= RINGS &&
                (label == surface || (label == MESH_NONE && may_take(work->regions, surface, t))))
                work->stamps[work->nodes[count++] = tile] = surface + 1;
        }
    return count;
}

static void straighten(const Straightening *work, uint32_t surface, size_t seeds) {
    const Tiles *tiles = &work->tiles;
    uint32_t *labels = work->regions->surface_of;
    const size_t count = gather(work, surface, seeds);
    for (size_t i = 0; i < count; i++) {
        const uint32_t tile = work->nodes[i];
        double gain =
            (labels[work->band[tile]] == surface ? GIVING : TAKING) * sqrt(tiles->items[tile].area);
        for (uint32_t k = tiles->first_link[tile]; k < tiles->first_link[tile + 1]; k++) {
            const TileLink *link = &tiles->links[k];
            const uint32_t across = labels[work->band[link->to]];
            if (work->stamps[link->to] == surface + 1)
                work->cut.capacities[k] = link->cost;
            else
                gain += link->cost * ((across == surface) - (across == MESH_NONE));
        }
        work->cut.gains[tile] = gain;
    }
    min_cut_solve(&work->cut, work->nodes, count);
    for (size_t i = 0; i < count; i++)
        labels[work->band[work->nodes[i]]] =
            work->cut.levels[work->nodes[i]] != MESH_NONE ? surface : MESH_NONE;
}

bool straighten_free_borders(Regions *regions) {
    const size_t total = regions->mesh->mesh.triangle_count;
    Scratch scratch = {0};
    Straightening work = {.regions = regions,
                          .band = SCRATCH(&scratch, uint32_t, total),
                          .depths = SCRATCH(&scratch, uint8_t, total)};
    const size_t on_border = scratch.failed ? 0 : find_band(&work);
    Ranked *order = SCRATCH(&scratch, Ranked, on_border);
    if (on_border > 0 &&
        tiles_create(&work.tiles, regions->mesh, work.band, work.count, 0, &scratch)) {
        work.cut = min_cut_create(&work.tiles, &scratch);
        work.nodes = SCRATCH(&scratch, uint32_t, work.count);
        work.stamps = SCRATCH(&scratch, uint32_t, work.count);
    }
    const bool ready = !scratch.failed;
    for (size_t i = 0; ready && i < on_border; i++)
        order[i] = (Ranked){regions->surface_of[work.band[i]], i};
    if (ready)
        sort_ranked(order, on_border);
    for (size_t i = 0, seeds = 0; ready && i < on_border; i++) {
        work.nodes[seeds++] = (uint32_t)order[i].index;
        if (i + 1 < on_border && order[i + 1].key == order[i].key)
            continue;
        straighten(&work, (uint32_t)order[i].key, seeds);
        seeds = 0;
    }
    scratch_free(&scratch);
    return ready;
}
