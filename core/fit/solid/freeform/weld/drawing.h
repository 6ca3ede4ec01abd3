/* Turns the zigzag of each new seam into a fair curve on the charts as they stand. It strays from
 * the zigzag by less than half the way to any other seam, so seams do not come to cross. */
#pragma once

#include "fit/solid/freeform/weld/network.h"

/* Places the corners too. False without memory. */
bool draw_tracks(const Network *network);

/* After its stations have moved: ties a track to its corners and its analytic side, and fits its
 * curve. */
void draw_curve(const Network *network, size_t seam);
