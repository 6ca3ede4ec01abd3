/* A path's two costs, on a polyline through samples of each segment: the discrepancy, which is the
 * sum of the points' distances to their own segments, and the length. */
#pragma once

#include "fit/published/path_layout.h"
#include "linalg/lanes.h"
#include "search/walk.h"

enum { PATH_MAX_SAMPLES = 10000 };

/* Belongs to one thread. Never moved. */
typedef struct {
    const PathLayout *layout;
    size_t pieces;                /* of a segment's polyline */
    double *samples[3];           /* of the segment being measured, from its start point */
    double *accepted, *candidate; /* the two costs of each segment; alike but for `moved` */
    size_t moved[2], moved_count; /* the candidate's own segments; WALK_ALL of them after a jump */
    LanesLevel level;
} PathCost;

/* Fills all of `problem` but its steps and weights. The arrays belong to `scratch`. */
bool path_cost_create(PathCost *cost, const PathLayout *layout, size_t samples,
                      WalkProblem *problem, Scratch *scratch);
