#include "fit/solid/freeform/layout/moves.h"

enum { EXPANSION_RINGS = 6, MOST_NEIGHBOURS = 24, SHARING_ROUNDS = 2 };

/* A group does not reach for a tile whose cosine is this far beyond `steep`, unless it is tiny. */
static const double OUT_OF_REACH = 0.3;
/* A group of less than this many units squared is not worth a face, even between creases. */
static const double SMALL_GROUP = 150;
/* In details squared. */
static const double CRUMB = 15;
/* Shared out, a group may cost this many prices more and yet be tried with its seams moved. */
static const double WORTH_RELAXING = 4;

Moves moves_create(Partition *partition, Scratch *scratch) {
    const size_t count = partition->tiles->count;
    return (Moves){.partition = partition,
                   .cut = min_cut_create(partition->tiles, scratch),
                   .nodes = SCRATCH(scratch, uint32_t, count),
                   .stamps = SCRATCH(scratch, uint32_t, count)};
}

static bool is_within_reach(const Partition *partition, uint32_t tile, Vec3 axis,
                            size_t rim_count) {
    const Tile *item = &partition->tiles->items[tile];
    if (vec3_dot(item->normal, axis) < partition->steep - OUT_OF_REACH &&
        item->area > partition->detail * partition->detail)
        return false;
    for (size_t i = 0; i < rim_count; i++)
        if (partition_hides(partition, tile, partition->rim[i], axis))
            return false;
    return true;
}

/* Lists and stamps the tiles that a group might take. */
static size_t gather_candidates(Moves *moves, uint32_t group) {
    const Partition *partition = moves->partition;
    const Tiles *tiles = partition->tiles;
    const size_t rim_count = partition_rim(partition, group);
    const uint32_t refused = ++moves->stamp, taken = ++moves->stamp;
    const uint32_t *ring = partition->rim;
    size_t count = 0, ring_count = rim_count;
    for (int depth = 0; depth < EXPANSION_RINGS; depth++) {
        const size_t start = count;
        for (size_t i = 0; i < ring_count; i++)
            for (uint32_t k = tiles->first_link[ring[i]]; k < tiles->first_link[ring[i] + 1]; k++) {
                const uint32_t tile = tiles->links[k].to;
                if (tiles->links[k].crease || partition->group_of[tile] == group ||
                    moves->stamps[tile] >= refused)
                    continue;
                const bool near =
                    is_within_reach(partition, tile, partition->groups[group].axis, rim_count);
                moves->stamps[tile] = near ? taken : refused;
                if (near)
                    moves->nodes[count++] = tile;
            }
        ring = moves->nodes + start;
        ring_count = count - start;
    }
    return count;
}

/* A seam between two candidates goes only if both are taken: half of it is a gain to each, and
 * half the cost of parting them. */
static void price_candidate(const Moves *moves, uint32_t tile, uint32_t group) {
    const Partition *partition = moves->partition;
    const Tiles *tiles = partition->tiles;
    const uint32_t own = partition->group_of[tile];
    double gain = partition_lean(partition, tile, partition->groups[own].axis) -
                  partition_lean(partition, tile, partition->groups[group].axis);
    for (uint32_t k = tiles->first_link[tile]; k < tiles->first_link[tile + 1]; k++) {
        const TileLink *link = &tiles->links[k];
        const uint32_t across = partition->group_of[link->to];
        if (moves->stamps[link->to] != moves->stamp) {
            gain += link->cost * ((across != own) - (across != group));
        } else {
            moves->cut.capacities[k] = across == own ? link->cost : link->cost / 2;
            gain += across == own ? 0 : link->cost / 2;
        }
    }
    moves->cut.gains[tile] = gain;
}

static void expand(Moves *moves, uint32_t group) {
    const size_t count = gather_candidates(moves, group);
    for (size_t i = 0; i < count; i++)
        price_candidate(moves, moves->nodes[i], group);
    min_cut_solve(&moves->cut, moves->nodes, count);
    for (size_t i = 0; i < count; i++)
        if (moves->cut.levels[moves->nodes[i]] != MESH_NONE)
            partition_move(moves->partition, moves->nodes[i], group);
}

static bool settle(Partition *partition, const uint32_t *changed, size_t count) {
    bool better = partition->energy < 0;
    for (size_t i = 0; i < count && better; i++)
        better = !partition_overlaps(partition, changed[i], NULL);
    if (better)
        partition_keep(partition);
    else
        partition_undo(partition);
    return better;
}

void move_expand(Moves *moves, uint32_t group) {
    partition_aim(moves->partition, group);
    settle(moves->partition, &group, 1);
    expand(moves, group);
    settle(moves->partition, &group, 1);
}

static size_t find_neighbours(const Partition *partition, uint32_t group, bool over_creases,
                              uint32_t neighbours[MOST_NEIGHBOURS]) {
    const Tiles *tiles = partition->tiles;
    size_t count = 0;
    for (uint32_t t = partition->groups[group].first; t != MESH_NONE; t = partition->next[t])
        for (uint32_t k = tiles->first_link[t]; k < tiles->first_link[t + 1]; k++) {
            const uint32_t across = partition->group_of[tiles->links[k].to];
            if (across == group || (tiles->links[k].crease && !over_creases))
                continue;
            size_t i = 0;
            while (i < count && neighbours[i] != across)
                i++;
            if (i == count && count < MOST_NEIGHBOURS)
                neighbours[count++] = across;
        }
    return count;
}

static void merge(Partition *partition, uint32_t group, uint32_t into) {
    while (partition->groups[group].first != MESH_NONE)
        partition_move(partition, partition->groups[group].first, into);
    partition_aim(partition, into);
}

static bool merge_with_best(Partition *partition, uint32_t group, const uint32_t *neighbours,
                            size_t count) {
    uint32_t best = MESH_NONE;
    double least = 0;
    for (size_t i = 0; i < count; i++) {
        if (vec3_dot(partition->groups[group].axis, partition->groups[neighbours[i]].axis) < 0)
            continue;
        merge(partition, group, neighbours[i]);
        if (partition->energy < least && !partition_overlaps(partition, neighbours[i], NULL)) {
            least = partition->energy;
            best = neighbours[i];
        }
        partition_undo(partition);
    }
    if (best != MESH_NONE)
        merge(partition, group, best);
    partition_keep(partition);
    return best != MESH_NONE;
}

/* The neighbouring group whose axis suits a tile best, if its cosine is at least `least`. */
static uint32_t best_taker(const Partition *partition, uint32_t tile, double least) {
    const Tiles *tiles = partition->tiles;
    uint32_t best = MESH_NONE;
    for (uint32_t k = tiles->first_link[tile]; k < tiles->first_link[tile + 1]; k++) {
        const uint32_t across = partition->group_of[tiles->links[k].to];
        const double cosine = vec3_dot(tiles->items[tile].normal, partition->groups[across].axis);
        if (across != partition->group_of[tile] && cosine >= least) {
            least = cosine;
            best = across;
        }
    }
    return best;
}

/* The neighbours flood the group, at first only where they hardly lean. */
static void share_out(Moves *moves, uint32_t group) {
    static const double LEVELS[] = {0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.15, 0, -2};
    Partition *partition = moves->partition;
    for (size_t level = 0; level < sizeof LEVELS / sizeof *LEVELS;) {
        size_t count = 0;
        uint32_t *takers = partition->rim;
        for (uint32_t t = partition->groups[group].first; t != MESH_NONE; t = partition->next[t]) {
            moves->nodes[count] = t;
            takers[count] = best_taker(partition, t, LEVELS[level]);
            count += takers[count] != MESH_NONE;
        }
        for (size_t i = 0; i < count; i++)
            partition_move(partition, moves->nodes[i], takers[i]);
        level += count == 0;
    }
}

void move_absorb_crumb(Moves *moves, uint32_t group) {
    Partition *partition = moves->partition;
    if (partition->groups[group].area < CRUMB * partition->detail * partition->detail)
        share_out(moves, group);
    partition_keep(partition);
}

bool move_remove(Moves *moves, uint32_t group) {
    Partition *partition = moves->partition;
    const bool small =
        partition->groups[group].area < SMALL_GROUP * partition->unit * partition->unit;
    uint32_t neighbours[MOST_NEIGHBOURS];
    size_t count = find_neighbours(partition, group, small, neighbours);
    if (count == 0)
        return false;
    if (merge_with_best(partition, group, neighbours, count))
        return true;
    count = find_neighbours(partition, group, true, neighbours);
    share_out(moves, group);
    for (size_t i = 0; i < count; i++)
        partition_aim(partition, neighbours[i]);
    for (int round = 0; round < SHARING_ROUNDS; round++) {
        if (partition->energy < 0 ||
            partition->energy > WORTH_RELAXING * partition->price / (1 + 3 * round))
            break;
        for (size_t i = 0; i < count && partition_has_room(partition); i++) {
            expand(moves, neighbours[i]);
            partition_aim(partition, neighbours[i]);
        }
    }
    return settle(partition, neighbours, count);
}
