/* Repairs that keep faces analytic. They restore what is too fine for the mesh to show: a narrow
 * face that broke into pieces, a low step, a short edge that joins the wrong faces, and a vertex
 * where two faces cross and touch. */
#pragma once

#include "fit/solid/repair/flaws.h"
#include "fit/solid/repair/labelling.h"

/* Each place is tried a few times at most. These say whether anything changed. */
bool mend_frame(Labelling *labelling, const Frame *frame);

/* For a frame whose edges could be drawn: turns the short borders beside which loops cross. */
bool mend_crossings(Labelling *labelling, const Frame *frame, const Flaws *flaws);
