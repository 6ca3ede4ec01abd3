/* An analytic face that fades into a free form ends in a saw's teeth, which no fair seam follows.
 */
#pragma once

#include "fit/solid/regions/regions.h"

/* Shortens the borders between analytic faces and free forms. A face gives up triangles at a price,
 * and takes those that lie well within the tolerance of it. It may leave pinches. False without
 * memory. */
bool straighten_free_borders(Regions *regions);
