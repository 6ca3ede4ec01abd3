/* Finds the straight sides of a curve that are given by their ends alone, as CAD and CAM write
 * them. */
#pragma once

#include "fit/curve/trace/openings.h"

/* Sets `straight` and `corner`. `margin` is flank_margin's. */
void straights_find(const Trace *trace, double margin, Opening *openings, size_t count);
