/* What the points leave open about their pose. */
#pragma once

#include "inspect/placement.h"
#include "inspect/pose_search.h"

/* Tries the slack motions of a measured placement out, and warns of those that cost nothing, or
 * else of the search's rival. Leaves the placement in some other pose. */
Status ambiguity_warn(Placement *placement, const FoundPose *found, Warnings *warnings,
                      Error *error);
