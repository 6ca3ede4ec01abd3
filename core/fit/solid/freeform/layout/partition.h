/* Tiles in groups, each seen along an axis of its own, and the energy that a layout lowers:
 *
 *   sum over tiles of  area * lean(normal . axis)  +  the cost of the seams  +  price * groups
 *     +  crease_price * the creases within groups.
 *
 * It is a length. Changes are logged, so that a move can be tried and undone. */
#pragma once

#include "fit/solid/freeform/layout/tiles.h"

/* A mild cost of any lean settles seams midway between two axes. A dear one begins at `steep`. */
static const double LEAN_MILD = 0.08, LEAN_DEAR = 200;

typedef struct {
    Vec3 axis;
    uint32_t first; /* its tiles are a list, through the partition's `next`; MESH_NONE if empty */
    double area;
} Group;

typedef struct {
    uint32_t tile, group; /* the tile was in the group; with MESH_NONE, the group had the axis */
    Vec3 axis;
} Change;

/* The arrays are the scratch's. There are as many groups as tiles, most of them empty. */
typedef struct {
    const Tiles *tiles;
    double detail; /* the smallest feature that a chart follows */
    double unit;   /* the length by which seams and faces are priced */
    double steep;  /* the cosine beyond which a lean is dear */
    double price;
    double crease_price; /* of a length of sharp crease within a group */

    Group *groups;
    uint32_t *group_of, *next, *previous; /* by tile */
    double energy;                        /* less what it was when changes were last kept */
    Change *log;
    size_t log_count, log_room;
    uint32_t *rim; /* room for every tile */
} Partition;

/* `partition` has its first members set. No tile is in a group yet. False without memory. */
bool partition_start(Partition *partition, Scratch *scratch);

static inline double partition_lean(const Partition *partition, uint32_t tile, Vec3 axis) {
    const Tile *item = &partition->tiles->items[tile];
    const double cosine = vec3_dot(item->normal, axis);
    const double beyond = max_double(partition->steep - cosine, 0);
    return item->area * (LEAN_MILD * (1 - cosine) * (1 - cosine) / partition->unit +
                         LEAN_DEAR * beyond * beyond / partition->detail);
}

void partition_move(Partition *partition, uint32_t tile, uint32_t group);

/* Turns a group's axis to where its tiles lean least. */
void partition_aim(Partition *partition, uint32_t group);

void partition_keep(Partition *partition);

/* Takes back the changes since they were last kept. It cannot once the log is full, so a move must
 * stop changing when `partition_has_room` is false. */
void partition_undo(Partition *partition);

static inline bool partition_has_room(const Partition *partition) {
    return partition->log_count + partition->tiles->count + 1 < partition->log_room;
}

/* Whether one tile lies too nearly behind the other for one height field to hold both. */
bool partition_hides(const Partition *partition, uint32_t a, uint32_t b, Vec3 axis);

/* Lists a group's outer tiles in `rim`, and returns how many. */
size_t partition_rim(const Partition *partition, uint32_t group);

/* Whether part of a group hides another part; `pair`, which may be NULL, gets a tile of each. */
bool partition_overlaps(const Partition *partition, uint32_t group, uint32_t pair[2]);
