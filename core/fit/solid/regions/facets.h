/* Finds the faces of a CAD part in its tessellation, where the vertices are exact and the
 * triangles are chords. */
#pragma once

#include "fit/solid/regions/regions.h"

/* True, with `exact` and `band` set, when the mesh is such a tessellation. */
bool facets_recognise(Regions *regions);

/* A few vertices fit many surfaces, so candidates compete and the one with most triangles wins.
 * False without memory. */
bool facets_find_surfaces(Regions *regions);
