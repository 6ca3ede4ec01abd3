#include "fit/solid/freeform/layout/layout.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"
#include "fit/solid/freeform/layout/moves.h"
#include "fit/solid/freeform/layout/pinches.h"

/* Units in the mesh's size, and a tile's radius in units, by strictness. */
static const double UNITS_ACROSS = 500, TILE_RADII[] = {3, 1.5, 0.7, 0};
/* Cosines: within the first groups, and at which a lean becomes dear, by strictness. */
static const double SEED_SPREAD = 0.87, STEEP[] = {0.5, 0.6, 0.75, 0.87};
/* The price of a face, in units, rises pass by pass, so that the easy mergers come first. */
static const double PRICES[] = {0, 20, 60, 120, 120};

static const double CREASE_PRICE = 4;

enum { STRICTEST = sizeof STEEP / sizeof *STEEP - 1, FINAL_SWEEPS = 2 };

typedef struct {
    const LayoutRequest *request;
    Tiles tiles;
    Partition partition;
    Moves moves;
    Ranked *order;
    uint32_t vacant; /* where the search for an empty group goes on */
} Search;

/* There is one while some group has two tiles, or a tile has no group. */
static uint32_t open_group(Search *search, Vec3 axis) {
    while (search->partition.groups[search->vacant].first != MESH_NONE)
        search->vacant = (search->vacant + 1) % (uint32_t)search->tiles.count;
    search->partition.groups[search->vacant] = (Group){.axis = axis, .first = MESH_NONE};
    return search->vacant;
}

/* Moves the seed to a new group, with the tiles of its old one that hang on it and face its way. */
static void flood(Search *search, uint32_t seed, Vec3 axis, double spread) {
    Partition *partition = &search->partition;
    const Tiles *tiles = &search->tiles;
    const uint32_t from = partition->group_of[seed], to = open_group(search, axis);
    uint32_t *queue = search->moves.nodes;
    size_t count = 0;
    partition_move(partition, queue[count++] = seed, to);
    for (size_t i = 0; i < count; i++)
        for (uint32_t k = tiles->first_link[queue[i]]; k < tiles->first_link[queue[i] + 1]; k++) {
            const uint32_t tile = tiles->links[k].to;
            if (partition->group_of[tile] == from &&
                vec3_dot(tiles->items[tile].normal, axis) >= spread)
                partition_move(partition, queue[count++] = tile, to);
        }
    partition_keep(partition);
}

/* The groups that are not empty, smallest first. */
static size_t rank_groups(const Search *search) {
    size_t count = 0;
    for (size_t group = 0; group < search->tiles.count; group++)
        if (search->partition.groups[group].first != MESH_NONE)
            search->order[count++] = (Ranked){search->partition.groups[group].area, group};
    sort_ranked(search->order, count);
    return count;
}

static void part_pieces(Search *search) {
    Partition *partition = &search->partition;
    const size_t count = rank_groups(search);
    for (size_t i = 0; i < count; i++) {
        const Group *group = &partition->groups[search->order[i].index];
        while (group->first != MESH_NONE && partition->next[group->first] != MESH_NONE)
            flood(search, group->first, group->axis, -2);
    }
}

/* Gives the second of two tiles a new group, with the tiles that are fewer steps from it. */
static void part_between(Search *search, const uint32_t pair[2]) {
    Partition *partition = &search->partition;
    const Tiles *tiles = &search->tiles;
    const uint32_t group = partition->group_of[pair[0]], stamp = ++search->moves.stamp;
    const uint32_t other = open_group(search, partition->groups[group].axis);
    uint32_t *queue = search->moves.nodes, *stamps = search->moves.stamps;
    size_t count = 0;
    stamps[queue[count++] = pair[0]] = stamp;
    partition_move(partition, queue[count++] = pair[1], other);
    for (size_t i = 0; i < count; i++)
        for (uint32_t k = tiles->first_link[queue[i]]; k < tiles->first_link[queue[i] + 1]; k++) {
            const uint32_t tile = tiles->links[k].to;
            if (partition->group_of[tile] != group || stamps[tile] == stamp)
                continue;
            stamps[queue[count++] = tile] = stamp;
            if (partition->group_of[queue[i]] == other)
                partition_move(partition, tile, other);
        }
    partition_aim(partition, group);
    partition_aim(partition, other);
    partition_keep(partition);
}

static void part_overlaps(Search *search) {
    for (bool parted = true; parted;) {
        parted = false;
        const size_t count = rank_groups(search);
        uint32_t pair[2];
        for (size_t i = 0; i < count; i++)
            if (partition_overlaps(&search->partition, (uint32_t)search->order[i].index, pair)) {
                part_between(search, pair);
                parted = true;
            }
    }
}

static uint32_t farthest_tile(const Tiles *tiles, uint32_t from) {
    uint32_t best = from == 0;
    double most = 0;
    for (uint32_t t = 0; t < tiles->count; t++) {
        const double distance = vec3_distance(tiles->items[t].centre, tiles->items[from].centre);
        best = distance > most ? t : best;
        most = max_double(most, distance);
    }
    return best;
}

static bool goes_on(const Search *search) {
    return observer_stop(search->request->observer) == STOP_NONE;
}

/* Creases have no price here, or seams would send tendrils along them. */
static void expand_all(Search *search) {
    search->partition.crease_price = 0;
    for (size_t i = rank_groups(search); i-- > 0 && goes_on(search);)
        if (search->partition.groups[search->order[i].index].first != MESH_NONE)
            move_expand(&search->moves, (uint32_t)search->order[i].index);
    part_pieces(search);
}

static void remove_some(Search *search) {
    search->partition.crease_price = CREASE_PRICE;
    const size_t count = rank_groups(search);
    for (size_t i = 0; i < count && goes_on(search); i++)
        move_remove(&search->moves, (uint32_t)search->order[i].index);
    part_pieces(search);
}

static void improve(Search *search) {
    Partition *partition = &search->partition;
    const Tiles *tiles = &search->tiles;
    for (uint32_t t = 0; t < tiles->count; t++)
        if (partition->group_of[t] == MESH_NONE)
            flood(search, t, tiles->items[t].normal, SEED_SPREAD);
    part_overlaps(search);
    for (size_t pass = 0; pass < sizeof PRICES / sizeof *PRICES; pass++) {
        partition->price = PRICES[pass] * partition->unit;
        remove_some(search);
        expand_all(search);
    }
    for (int sweep = 0; sweep < FINAL_SWEEPS; sweep++)
        expand_all(search);
    partition->price /= 10; /* for the scraps that the sweeps cut off */
    remove_some(search);
    const size_t count = search->request->strictness < 2 ? rank_groups(search) : 0;
    for (size_t i = 0; i < count; i++)
        move_absorb_crumb(&search->moves, (uint32_t)search->order[i].index);
    if (search->request->strictness > 0 && tiles->count > 1 && rank_groups(search) == 1) {
        const uint32_t end = farthest_tile(tiles, 0);
        part_between(search, (uint32_t[]){end, farthest_tile(tiles, end)});
    }
}

static bool search_labels(Search *search, Scratch *scratch) {
    const LayoutRequest *request = search->request;
    const double unit = request->mesh->size / UNITS_ACROSS;
    const size_t level = min_size((size_t)request->strictness, STRICTEST);
    if (!tiles_create(&search->tiles, request->mesh, request->triangles, request->count,
                      TILE_RADII[level] * unit, scratch))
        return false;
    if (request->strictness > 0 && search->tiles.count == 1 &&
        !tiles_create(&search->tiles, request->mesh, request->triangles, request->count, 0,
                      scratch))
        return false;
    search->partition = (Partition){
        .tiles = &search->tiles, .detail = request->detail, .unit = unit, .steep = STEEP[level]};
    search->moves = moves_create(&search->partition, scratch);
    search->order = SCRATCH(scratch, Ranked, search->tiles.count);
    if (!partition_start(&search->partition, scratch))
        return false;
    improve(search);
    return true;
}

/* Lists the seed's connected piece, and takes its labels away. A piece that was cut off its group
 * to undo a pinch looks along its own normal. */
static void add_region(ChartLayout *layout, const Search *search, uint32_t *labels, uint32_t seed) {
    const ScanMesh *mesh = search->request->mesh;
    const uint32_t label = labels[seed];
    uint32_t end = layout->first[layout->count];
    Vec3 normal = {0};
    labels[layout->triangles[end++] = seed] = MESH_NONE;
    for (uint32_t i = layout->first[layout->count]; i < end; i++) {
        const uint32_t t = layout->triangles[i];
        normal = vec3_add_scaled(normal, mesh->areas[t], mesh->normals[t]);
        for (uint32_t edge = 3 * t; edge < 3 * t + 3; edge++) {
            const uint32_t across = half_edge_across(mesh->twins, edge);
            if (across != MESH_NONE && labels[across] == label)
                labels[layout->triangles[end++] = across] = MESH_NONE;
        }
    }
    const Group *group = label < search->tiles.count ? &search->partition.groups[label] : NULL;
    layout->axes[layout->count] = group && vec3_norm(normal) > group->area / 20 ? group->axis
                                  : vec3_norm(normal) > 0                       ? vec3_unit(normal)
                                                          : mesh->normals[seed];
    layout->first[++layout->count] = end;
}

bool chart_layout_create(ChartLayout *layout, const LayoutRequest *request) {
    *layout = (ChartLayout){.triangles = malloc(request->count * sizeof(uint32_t)),
                            .first = calloc(request->count + 1, sizeof(uint32_t)),
                            .axes = malloc(request->count * sizeof(Vec3))};
    Scratch scratch = {0};
    Search search = {.request = request};
    const bool done =
        layout->triangles && layout->first && layout->axes && search_labels(&search, &scratch);
    if (done) {
        uint32_t *labels = search.tiles.tile_of;
        for (size_t i = 0; i < request->count; i++)
            labels[request->triangles[i]] =
                search.partition.group_of[labels[request->triangles[i]]];
        undo_pinches(request->mesh, request->triangles, request->count, labels,
                     (uint32_t)search.tiles.count);
        for (size_t i = 0; i < request->count; i++)
            if (labels[request->triangles[i]] != MESH_NONE)
                add_region(layout, &search, labels, request->triangles[i]);
    }
    scratch_free(&scratch);
    return done;
}

void chart_layout_free(ChartLayout *layout) {
    free(layout->triangles);
    free(layout->first);
    free(layout->axes);
    *layout = (ChartLayout){0};
}
