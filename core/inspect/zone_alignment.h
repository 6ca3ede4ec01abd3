/* The pose of a zone that floats:  minimise over the pose  max |d - middle|.
 *
 * A linear programme in a trust region works on the few hundred points that decide, and those that
 * the new pose leaves outside join them, until none does. */
#pragma once

#include "inspect/placement.h"

/* From the measured pose, over the points that are not idle. Leaves the placement measured. */
Status placement_fit_zone(Placement *placement, double middle, Error *error);
