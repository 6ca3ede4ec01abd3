/* Tells dust and spikes from a fault of the part: a dent is shared by its neighbours. */
#pragma once

#include "inspect/placement.h"

/* Flags at most `most` points that lie outside `limits` and alone, the farthest first.
 * False when memory runs out. */
bool placement_flag_strays(Placement *placement, const double limits[2], size_t most);
