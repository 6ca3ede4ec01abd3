/* Repairs that keep faces analytic. They restore what is too fine for the mesh to show: a narrow
 * face that broke into pieces, a low step, and a vertex where two faces cross and touch. */
#pragma once

#include "fit/solid/faces/frame.h"
#include "fit/solid/repair/labelling.h"

/* Each place is tried once. Says whether anything changed. */
bool mend_frame(Labelling *labelling, const Frame *frame);
