#include "fit/solid/freeform/layout/min_cut.h"

MinCut min_cut_create(const Tiles *tiles, Scratch *scratch) {
    return (MinCut){.tiles = tiles,
                    .gains = SCRATCH(scratch, double, tiles->count),
                    .capacities = SCRATCH(scratch, double, tiles->first_link[tiles->count]),
                    .levels = SCRATCH(scratch, uint32_t, tiles->count),
                    .cursors = SCRATCH(scratch, uint32_t, tiles->count),
                    .queue = SCRATCH(scratch, uint32_t, tiles->count)};
}

/* Steps from the tiles that have gain left. True if one with a cost left is reached. */
static bool find_levels(const MinCut *cut, const uint32_t *nodes, size_t count) {
    const Tiles *tiles = cut->tiles;
    size_t end = 0;
    for (size_t i = 0; i < count; i++) {
        cut->levels[nodes[i]] = cut->gains[nodes[i]] > 0 ? 0 : MESH_NONE;
        cut->cursors[nodes[i]] = tiles->first_link[nodes[i]];
        if (cut->gains[nodes[i]] > 0)
            cut->queue[end++] = nodes[i];
    }
    bool reached = false;
    for (size_t i = 0; i < end; i++) {
        const uint32_t tile = cut->queue[i];
        reached |= cut->gains[tile] < 0;
        for (uint32_t k = tiles->first_link[tile]; k < tiles->first_link[tile + 1]; k++) {
            const uint32_t next = tiles->links[k].to;
            if (cut->capacities[k] > 0 && cut->levels[next] == MESH_NONE)
                cut->levels[cut->queue[end++] = next] = cut->levels[tile] + 1;
        }
    }
    return reached;
}

/* Along the cursors of the path in the queue, which has `last` links. */
static void augment(const MinCut *cut, size_t last) {
    const uint32_t *path = cut->queue;
    double flow = min_double(cut->gains[path[0]], -cut->gains[path[last]]);
    for (size_t i = 0; i < last; i++)
        flow = min_double(flow, cut->capacities[cut->cursors[path[i]]]);
    cut->gains[path[0]] -= flow;
    cut->gains[path[last]] += flow;
    for (size_t i = 0; i < last; i++) {
        cut->capacities[cut->cursors[path[i]]] -= flow;
        cut->capacities[cut->tiles->links[cut->cursors[path[i]]].back] += flow;
    }
}

static void drain(const MinCut *cut, uint32_t source) {
    const Tiles *tiles = cut->tiles;
    size_t last = 0;
    cut->queue[0] = source;
    while (cut->gains[source] > 0) {
        const uint32_t tile = cut->queue[last], k = cut->cursors[tile];
        if (cut->gains[tile] < 0) {
            augment(cut, last);
            last = 0;
        } else if (k == tiles->first_link[tile + 1]) {
            if (last == 0)
                return;
            cut->cursors[cut->queue[--last]]++;
        } else if (cut->capacities[k] > 0 &&
                   cut->levels[tiles->links[k].to] == cut->levels[tile] + 1) {
            cut->queue[++last] = tiles->links[k].to;
        } else {
            cut->cursors[tile]++;
        }
    }
}

void min_cut_solve(const MinCut *cut, const uint32_t *nodes, size_t count) {
    while (find_levels(cut, nodes, count))
        for (size_t i = 0; i < count; i++)
            drain(cut, nodes[i]);
    const uint32_t *first = cut->tiles->first_link;
    for (size_t i = 0; i < count; i++)
        for (uint32_t k = first[nodes[i]]; k < first[nodes[i] + 1]; k++)
            cut->capacities[k] = 0;
}
