/* Places the vertices of a solid where its faces meet. */
#pragma once

#include "fit/solid/faces/frame.h"

/* A mesh shows a corner of four faces as two junctions and a short border. Such borders collapse.
 */
void place_vertices(Frame *frame);
