#include "fit/curve/solver/snapshot.h"

#include <stdlib.h>
#include <string.h>

/* The old content is not kept. */
static void *with_room(void *array, size_t *capacity, size_t count, size_t size) {
    if (array && count <= *capacity)
        return array;
    free(array);
    *capacity = count + count / 2 + 16;
    return malloc(*capacity * size);
}

/* Copies `count` items between a flat array and a ring, from `first` on. */
static void copy_ring(void *flat, void *ring, size_t ring_count, size_t first, size_t count,
                      size_t size, bool to_ring) {
    const size_t head = min_size(count, ring_count - first);
    char *flat_parts[] = {flat, (char *)flat + head * size};
    char *ring_parts[] = {(char *)ring + first * size, ring};
    for (int part = 0; part < 2; part++)
        memcpy(to_ring ? ring_parts[part] : flat_parts[part],
               to_ring ? flat_parts[part] : ring_parts[part], (part ? count - head : head) * size);
}

static void copy_parts(const Snapshot *kept, const Chain *chain, bool to_chain) {
    copy_ring(kept->nodes, chain->nodes, kept->chain_count, kept->first_node, kept->node_count,
              sizeof(Node), to_chain);
    copy_ring(kept->feet, chain->samples.foot, chain->samples.count, kept->first_foot,
              kept->foot_count, sizeof(double), to_chain);
}

bool snapshot_take(Snapshot *snapshot, const Chain *chain, Window window, bool all_nodes) {
    all_nodes = all_nodes || window.whole;
    snapshot->chain_count = chain->count;
    snapshot->first_node = all_nodes ? 0 : window.first;
    snapshot->node_count = all_nodes ? chain->count : window.count + (size_t)chain->degree;
    snapshot->first_foot = chain->nodes[window.first].first;
    snapshot->foot_count = 0;
    for (size_t i = 0; i < window.count; i++)
        snapshot->foot_count += chain_node(chain, window.first, (ptrdiff_t)i)->count;
    snapshot->nodes =
        with_room(snapshot->nodes, &snapshot->node_capacity, snapshot->node_count, sizeof(Node));
    snapshot->feet =
        with_room(snapshot->feet, &snapshot->foot_capacity, snapshot->foot_count, sizeof(double));
    if (!snapshot->nodes || !snapshot->feet)
        return false;
    copy_parts(snapshot, chain, false);
    return true;
}

void snapshot_restore(const Snapshot *snapshot, Chain *chain) {
    chain->count = snapshot->chain_count;
    copy_parts(snapshot, chain, true);
}

void snapshot_free(Snapshot *snapshot) {
    free(snapshot->nodes);
    free(snapshot->feet);
    *snapshot = (Snapshot){0};
}
