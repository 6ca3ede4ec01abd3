/* Nearest neighbours of points in the plane or in space. */
#pragma once

#include "base/vec3.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    Vec3 low, high;
} Box;

static inline Box box_empty(void) {
    return (Box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline Box box_join(Box a, Box b) {
    return (Box){
        {min_double(a.low.x, b.low.x), min_double(a.low.y, b.low.y), min_double(a.low.z, b.low.z)},
        {max_double(a.high.x, b.high.x), max_double(a.high.y, b.high.y),
         max_double(a.high.z, b.high.z)}};
}

/* The squared distance between two boxes; a point is a box of no size. */
static inline double box_gap_squared(const Box *a, const Box *b) {
    const Vec3 gap = {max_double(max_double(a->low.x - b->high.x, b->low.x - a->high.x), 0),
                      max_double(max_double(a->low.y - b->high.y, b->low.y - a->high.y), 0),
                      max_double(max_double(a->low.z - b->high.z, b->low.z - a->high.z), 0)};
    return vec3_dot(gap, gap);
}

typedef struct {
    Vec3 point;
    size_t index; /* in the caller's array */
} KdEntry;

/* Owns a copy of the points. Node 1 holds all entries; node n gives the first half of its entries,
 * rounded down, to node 2n and the rest to node 2n + 1. Any number of threads may search. */
typedef struct {
    size_t count;
    size_t first_leaf; /* nodes from here up to twice this are the leaves */
    KdEntry *entries;
    Box *boxes; /* by node */
} KdTree;

typedef struct {
    size_t index;
    double squared_distance;
} Neighbour;

/* `coordinates` holds `dim` (2 or 3) finite values a point. False when memory runs out. */
bool kdtree_create(KdTree *tree, const double *coordinates, size_t count, int dim);
void kdtree_free(KdTree *tree);

/* Fills `found` with the `k` nearest points, nearest first, and returns how many there are. A point
 * of the tree finds itself, or a duplicate of itself, first. Meant for k up to some dozens. */
size_t kdtree_nearest(const KdTree *tree, Vec3 point, size_t k, Neighbour *found);
