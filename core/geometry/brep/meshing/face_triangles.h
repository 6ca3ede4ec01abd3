/* One face's share of a tessellation. */
#pragma once

#include "geometry/brep/meshing/face_region.h"
#include "geometry/mesh/mesh.h"

/* Marks a corner that is one of the face's own vertices, not one that faces share. */
#define OWN_VERTEX 0x80000000U

/* Owns its arrays. */
typedef struct {
    Mesh mesh; /* its vertices are the face's own */
    TrianglePlace *places;
} FaceTriangles;

/* The shared vertices are the B-rep's, then each edge's inner cuts from first_cuts[edge] on.
 * False when memory runs out; free the triangles either way. */
bool face_triangles_create(FaceTriangles *triangles, const FaceRegion *region,
                           const Wireframe *wireframe, const uint32_t *first_cuts);
void face_triangles_free(FaceTriangles *triangles);
