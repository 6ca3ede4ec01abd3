/* The cheapest choice among some tiles, by Dinic's maximum flow on the tiles' own links. */
#pragma once

#include "fit/solid/freeform/layout/tiles.h"

/* The arrays are the scratch's. Between cuts, all capacities are zero. */
typedef struct {
    const Tiles *tiles;
    double *gains;      /* by tile: what choosing it saves; negative for a cost */
    double *capacities; /* by link, alike both ways: the cost of choosing just one of its tiles */
    uint32_t *levels;   /* by tile: after a cut, MESH_NONE unless it is chosen */
    uint32_t *cursors, *queue;
} MinCut;

MinCut min_cut_create(const Tiles *tiles, Scratch *scratch);

/* Uses up the gains and capacities, which may join only the `nodes`. */
void min_cut_solve(const MinCut *cut, const uint32_t *nodes, size_t count);
