/* Halves the inner edges of a region until its triangles follow the surface. */
#pragma once

#include "geometry/brep/meshing/face_region.h"

/* Stops early past `most_vertices`, on a cancel, or when the region's memory runs out. */
void face_refine(FaceRegion *region, size_t most_vertices, const Observer *observer);
