/* Makes charts meet each other and the analytic faces. */
#pragma once

#include "fit/solid/freeform/atlas.h"

/* Draws a fair curve for each seam, on `other` where there is one, and refits the charts so that
 * they meet the curves, and each other's normals where the mesh has no crease. Give it all seams
 * each time: a chart whose seams are as they were last time is not fitted again. */
Status charts_weld(Charts *charts, Seam *seams, size_t count, Error *error);
