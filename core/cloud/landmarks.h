/* Evenly spaced points of a cloud, whatever its density. */
#pragma once

#include "base/kdtree.h"
#include "base/scratch.h"

enum { LANDMARK_PROBES = 200, PROBE_NEIGHBOURS = 13 };

/* Each landmark is the point farthest from those before it, so every prefix is even too. */
typedef struct {
    size_t count;
    size_t *points; /* indices into the cloud */
    bool *stray;    /* by point: off the surface of its neighbours, and never a landmark */
    double flat;    /* the share of the smallest neighbourhoods that are plainly two-dimensional */
    double radii[LANDMARK_PROBES]; /* of those neighbourhoods, around evenly spaced indices */
} Landmarks;

/* Picks up to `wanted`, passing over at most `stray_share` of the cloud. The arrays come from
 * `scratch`; false when memory runs out. */
bool landmarks_pick(Landmarks *landmarks, const Vec3 *points, size_t count, size_t wanted,
                    double stray_share, Scratch *scratch);
