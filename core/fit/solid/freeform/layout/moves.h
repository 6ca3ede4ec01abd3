/* The moves that lower a partition's energy. Each keeps its result only if the energy falls and no
 * group hides itself. */
#pragma once

#include "fit/solid/freeform/layout/min_cut.h"
#include "fit/solid/freeform/layout/partition.h"

/* The arrays are the scratch's, with room for every tile. */
typedef struct {
    Partition *partition;
    MinCut cut;
    uint32_t *nodes, *stamps, stamp;
} Moves;

Moves moves_create(Partition *partition, Scratch *scratch);

/* Lets a group take the best set of tiles near it, by a minimum cut (the expansion move of Boykov,
 * Veksler and Zabih). That straightens its seams and draws them into creases. */
void move_expand(Moves *moves, uint32_t group);

/* Shares a group out among its neighbours if it is too small to be seen at the tolerance. */
void move_absorb_crumb(Moves *moves, uint32_t group);

/* Gives a whole group to one neighbour, or shares it out among all. True if it is gone. */
bool move_remove(Moves *moves, uint32_t group);
