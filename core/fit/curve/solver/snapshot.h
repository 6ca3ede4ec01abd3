/* A part of a chain, kept so that a trial can be undone. The samples must stay the same meanwhile.
 */
#pragma once

#include "fit/curve/solver/chain.h"

/* Starts as {0} and may be reused. */
typedef struct {
    Node *nodes;
    double *feet;
    size_t node_capacity, foot_capacity;
    size_t chain_count, first_node, node_count, first_foot, foot_count;
} Snapshot;

/* Keeps the feet of a window, and its nodes or (for a trial that splits or merges) all nodes.
 * False without memory. */
bool snapshot_take(Snapshot *snapshot, const Chain *chain, Window window, bool all_nodes);
void snapshot_restore(const Snapshot *snapshot, Chain *chain);
void snapshot_free(Snapshot *snapshot);
