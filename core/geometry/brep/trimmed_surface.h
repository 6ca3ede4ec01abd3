/* A spline surface cut to loops in its parameters, as a B-rep. */
#pragma once

#include "base/status.h"
#include "geometry/brep/brep.h"

/* `loops` are closed curves of dimension 2 that cross neither themselves nor each other, in any
 * order and direction: nesting decides which are holes. Each outline gives a face and an open
 * shell. Edges follow the surface to within `gap`. Free the B-rep whatever the status. */
Status brep_from_trimmed_surface(const Surface *surface, const Curve *loops, size_t loop_count,
                                 double gap, Brep *brep, Error *error);
