/* The way out of the material at each site.
 *
 * An empty sphere that touches the surface at two sites lies outside both or inside both. That
 * holds along a smooth sheet, in the angle of a crease, through a thin wall and across a gap, so
 * the Delaunay spheres tie all normals together, those of cavities and other objects included. */
#pragma once

#include "cloud/meshing/delaunay.h"
#include "cloud/meshing/sites.h"

/* Fills a unit normal for each site, or zero for a site of a stray piece. `centres` are those of
 * the cells' spheres. If the scan is `open`, a sphere may touch the front of one sheet and the back
 * of another, so neighbours decide first. False without memory. */
bool outward_normals(const Sites *sites, const Delaunay *delaunay, const Vec3 *centres, bool open,
                     Vec3 *normals);
