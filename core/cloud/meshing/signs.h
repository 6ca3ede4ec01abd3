/* Signs s = +-1 for the nodes of a graph that make  sum of weight * s(a) * s(b)  large.
 *
 * Clusters join their most strongly tied neighbour, round after round, and the ties between two
 * clusters add up. So large decisions are made by majority, and a wrong tie harms only its own
 * neighbourhood, where along a spanning tree it would turn all that lies beyond. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t a, b;
    float weight;
} Tie;

/* Overwrites `ties`. Each connected part's overall sign is arbitrary. False without memory. */
bool signs_agree(Tie *ties, size_t tie_count, size_t node_count, int8_t *signs);
