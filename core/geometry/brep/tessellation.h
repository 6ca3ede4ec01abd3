/* A B-rep as triangles. Each edge is divided once for all its faces, so a closed shell gives a
 * watertight mesh. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "geometry/brep/brep.h"
#include "geometry/brep/triangle_place.h"
#include "geometry/mesh/mesh.h"

/* A place at which a face's loops cross. */
typedef struct {
    size_t face, edge;
    Vec3 point;
} LoopCrossing;

/* Owns its arrays. Triangles are counterclockwise from outside, and come face by face. The mesh's
 * first vertices are those of the B-rep. */
typedef struct {
    Mesh mesh;
    uint32_t *faces;       /* each triangle's */
    TrianglePlace *places; /* each triangle's */
    uint32_t *first_cuts;  /* edge i passes the vertices from [i] to before [i + 1], in order */
    bool *broken;          /* each face's: its loops bound no region, so it has no triangles */
    size_t broken_count;
    LoopCrossing *crossings; /* a few for each face that is broken by them */
    size_t crossing_count;
    double tolerance; /* the chord tolerance used */
    double gap;       /* the farthest that a vertex on an edge lies from one of its faces */
    size_t gap_face;  /* a face of that edge */
} Tessellation;

typedef struct {
    double tolerance;     /* of the chords; 0 for a thousandth of the B-rep's size */
    double max_length;    /* of a triangle's side; 0 for any */
    size_t max_triangles; /* more is STATUS_TOO_LARGE; 0 for four million */
    bool may_coarsen;     /* past that many, instead of failing */
    bool may_break;       /* flag broken faces, instead of failing with STATUS_INVALID */
    bool strict;          /* loops that cross by less than the tolerance break a face too */
} TessellationRequest;

/* Stops for a cancel, never for a deadline. Free the tessellation whatever the status. */
Status brep_tessellate(const Brep *brep, TessellationRequest request, const Observer *observer,
                       Tessellation *tessellation, Error *error);
void tessellation_free(Tessellation *tessellation);
