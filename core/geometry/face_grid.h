/* A face as triangles on a grid of its parameters. */
#pragma once

#include "geometry/shape.h"

#include <stdint.h>

typedef struct {
    Vec3 *vertices;           /* shared across seams and at poles */
    uint32_t (*triangles)[3]; /* counterclockwise about the face's normal */
    size_t vertex_count, triangle_count;
    double tolerance; /* no point of the mesh is farther from the face, nor the other way round */
    Scratch scratch;
} FaceGrid;

typedef struct {
    double tolerance;
    double rounding; /* the part of it that writing the vertices will use up */
    size_t max_triangles;
    bool may_coarsen; /* past that many, instead of failing */
} GridRequest;

/* Free the mesh whatever the status. */
Status face_grid_create(FaceGrid *mesh, const Face *face, GridRequest request, Error *error);
void face_grid_free(FaceGrid *mesh);
