/* Finds a scan on its nominal, from any pose.
 *
 * Some hundreds of guesses race on a few points. The winner is then held against all the points.
 * If some misfit, they may be a feature that breaks a near symmetry, so they join the points that
 * guesses race on, new guesses start from them, and the search goes round again. */
#pragma once

#include "base/status.h"
#include "inspect/race.h"

typedef struct {
    Pose pose;
    bool has_rival; /* quite another pose fits as well */
    Pose rival;
} FoundPose;

/* `points` lie about the scan's centre, in random order. Of poses that fit equally, the one nearest
 * to the pose as sent is taken. */
Status pose_search(const Registration *registration, const Vec3 *points, size_t count,
                   FoundPose *found, Error *error);

/* The robust fit nearest to the pose as sent. */
Pose pose_descend(const Registration *registration, const Vec3 *points, size_t count);
