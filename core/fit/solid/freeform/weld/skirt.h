/* Outside its seams a chart runs on at the slope that it had there, often far beyond the object.
 * CAD takes a face's box, and its work in a cut, from that skirt too. */
#pragma once

#include "fit/solid/freeform/atlas.h"

/* Levels those of `heights`, a copy of the chart's, that have no effect within its seams as they
 * were last welded. False without memory. */
bool skirt_level(const Charts *charts, uint32_t chart, double *heights);
