/* Forces a segment into a triangulation, by flipping the edges that cross it (Sloan, 1993). */
#pragma once

#include "geometry/brep/meshing/lattice_triangulation.h"

typedef struct {
    uint32_t half;     /* along the segment; NO_INDEX if something is in the way */
    uint32_t obstacle; /* then a fixed edge that crosses it, or NO_INDEX */
    uint32_t touching; /* or a vertex that lies on it, or NO_INDEX */
} Connection;

/* The shortest way from one vertex to another. The caller fixes the edge by setting its kind. */
Connection triangulation_connect(Triangulation *plane, uint32_t from, uint32_t to);
