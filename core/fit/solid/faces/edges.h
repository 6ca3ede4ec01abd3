/* Gives a partition its vertices and curves. */
#pragma once

#include "fit/solid/faces/frame.h"

/* `frame` has its borrowed members set. A vertex or an edge that fails is left with a large gap.
 * Free the frame whatever the status. */
Status frame_draw(Frame *frame, Error *error);

/* Draws the seams and refits the charts to them, once all else is drawn. `kink` gets the largest
 * angle between faces that should join smoothly. */
Status frame_weld(Frame *frame, double *kink, Error *error);

/* NULL for a chart. */
const Analytic *frame_surface(const Frame *frame, uint32_t face);

void frame_free(Frame *frame);
