/* All seams of a solid, with the corners at which they meet and the charts that they bound. */
#pragma once

#include "base/scratch.h"
#include "fit/solid/freeform/weld/track.h"

/* Numbers in one array: list i is items[first[i]] to items[first[i + 1] - 1]. */
typedef struct {
    uint32_t *first, *items;
} Lists;

typedef struct {
    Vec3 point;
    bool pinned; /* by the caller, or by a known track */
} Corner;

/* Borrows the charts and the seams. The other arrays are the scratch's, but for `tracks`. */
typedef struct {
    Charts *charts;
    ChartScales scales;
    Seam *seams;
    Track *tracks; /* by seam */
    size_t count;

    Corner *corners;
    size_t corner_count;
    uint32_t *corner_of; /* by 2 * seam + end */
    Lists ends;          /* by corner: 2 * seam + end */
    Lists sides;         /* by chart: 2 * seam + side */
    bool *unsettled;     /* by chart: its seams are not those of the last weld */
} Network;

/* Takes over the charts' tracks that are among the seams, and leaves them one track a seam.
 * False without memory. */
bool network_create(Network *network, Charts *charts, Seam *seams, size_t count, Scratch *scratch);

/* NULL where that side has none. */
static inline Chart *network_chart(const Network *network, size_t seam, size_t side) {
    const uint32_t chart = network->seams[seam].charts[side];
    return chart == MESH_NONE ? NULL : &network->charts->items[chart];
}

/* Whether the seam is on the border of an open shell. */
static inline bool network_is_open(const Network *network, size_t seam) {
    const Seam *own = &network->seams[seam];
    return !own->other && (own->charts[0] == MESH_NONE || own->charts[1] == MESH_NONE);
}

static inline Station *network_end(const Network *network, size_t seam, size_t end) {
    const Track *track = &network->tracks[seam];
    return &track->stations[end == 0 ? 0 : track->count - 1];
}

/* The nearest point on one side of a seam. The open side of a seam is its chart too. */
ChartFoot network_foot(const Network *network, size_t seam, size_t side, Vec3 point);

/* From 1 down to little, the more often a seam's charts have been split: how freely it may leave
 * the mesh. What keeps failing thus comes ever closer to the mesh itself, which is sound. */
double network_freedom(const Network *network, size_t seam);

/* The least of a corner's seams. */
double network_corner_freedom(const Network *network, size_t corner);

/* Whether memory ran out in any track or chart. */
bool network_failed(const Network *network);
