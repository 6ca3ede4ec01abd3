/* How much of a primitive its points cover. */
#pragma once

#include "base/scan.h"
#include "geometry/model.h"

/* Sets the ends or the extent, to reach over the points that are no `outliers` (which may be NULL).
 * A cylinder's point moves to its middle, and a plane's x axis turns to the smallest rectangle. */
void extent_fit(Model *model, const Scan *scan, const bool *outliers);
