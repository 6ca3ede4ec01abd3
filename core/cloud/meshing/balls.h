/* The points of a k-d tree within a ball, and the plane through them. */
#pragma once

#include "base/kdtree.h"

/* Starts as {0} and is used again and again by one thread. */
typedef struct {
    uint32_t *entries; /* places in the tree's `entries` */
    Vec3 *offsets;     /* from the centre */
    size_t count, capacity;
    bool failed; /* memory ran out */
} Ball;

/* False, with the ball incomplete, when it holds more than `limit` points or memory runs out. */
bool ball_gather(Ball *ball, const KdTree *tree, Vec3 centre, double radius, size_t limit);
void ball_free(Ball *ball);

typedef struct {
    Vec3 centroid, normal;
} BallPlane;

/* The least-squares plane of one point or more. */
BallPlane ball_plane(const Vec3 *offsets, size_t count);
