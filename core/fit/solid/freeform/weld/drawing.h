/* Turns the zigzag of each new seam into a fair curve on the charts as they stand. It strays from
 * the zigzag by less than half the way to any other seam, so seams do not come to cross. */
#pragma once

#include "fit/solid/freeform/weld/network.h"

/* Places the corners too. False without memory. */
bool draw_tracks(const Network *network);

/* Fits a track's curve as closely as the weld needs. */
void draw_curve(const Network *network, size_t seam);
