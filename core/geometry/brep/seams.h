/* Cuts faces open for CAD files. Kernels that bound a face in its parameter plane have to guess
 * where one that goes round its surface begins, and they often guess wrong. */
#pragma once

#include "geometry/brep/brep.h"

/* Gives each analytic face that goes all the way round, or over a pole, a seam: an edge that its
 * loop uses once each way. Edges are split where seams meet them, and the surfaces' frames are
 * turned so that u is zero on the seam or outside the face. The shape and the faces' numbers stay.
 * Splines must be polynomial. False when memory runs out. */
bool brep_add_seams(Brep *brep);
