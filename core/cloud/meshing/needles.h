/* A site on a sharp edge may vote wrongly, and a long, thin cell from there to another part of the
 * scan then stands in the air as material, or bores through the material as air. */
#pragma once

#include "cloud/meshing/delaunay.h"
#include "cloud/meshing/sites.h"

/* Turns each group of cells whose surface spans unmeasured space nearly everywhere. False without
 * memory. */
bool needles_remove(const Delaunay *delaunay, const Site *sites, bool *inside);
