/* Fits charts to their samples and to each other, by the alternating direction method of
 * multipliers. At each station the two sides should have one height and, where the surface is
 * smooth, one tilt across the seam. Each chart's equations are factored once; then, step by step,
 * the charts are solved for the stations' heights and tilts, and those are averaged anew. */
#pragma once

#include "fit/solid/freeform/weld/network.h"

/* Fits the `active` charts, and moves the tracks and corners that have only such around them.
 * False without memory. */
bool reach_consensus(const Network *network, const bool *active);
