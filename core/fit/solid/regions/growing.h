/* Finds analytic surfaces in a measured mesh by growing them from seeds. */
#pragma once

#include "fit/solid/regions/vertex_labels.h"

/* Seeds the unlabelled vertices, smoothest first. Each seed floods what lies within `band` of its
 * surface, which is refitted as it doubles and may change type when it stalls. False without
 * memory. */
bool grow_surfaces(VertexLabels *vertices, double band);
