/* Edges stand off their faces by small gaps, so loops that are sound in space may cross in a chart:
 * at a cusp, or where an edge overshoots its vertex. Nodes are then moved in the chart alone. */
#pragma once

#include "geometry/brep/meshing/chart_window.h"

/* Parts two chords that cross, or with `other` NULL a chord and a node that touches it. Moves
 * nothing, and returns false, unless the overlap is within the chord tolerance and the gaps.
 * `insists` prefers pulling in a whole curl to moving one node. */
bool outline_untangle(FaceOutline *outline, const ChartWindow *window, const OutlineChord *chord,
                      const OutlineChord *other, uint32_t touching, bool insists);
