/* A boundary representation: faces, bounded by loops of shared edges between shared vertices.
 * A trimmed face, a fitted solid and a CAD nominal are all this.
 *
 * Build one from {0}: add vertices, edges, faces and their loops, test `failed` once, and call
 * brep_find_shells (shells.h). Whatever is handed to an add function belongs to the B-rep from
 * then on, even when memory runs out. A finished B-rep may be read from many threads. */
#pragma once

#include "geometry/brep/brep_surface.h"

#include <stdint.h>

#define BREP_NONE SIZE_MAX

/* Runs the way its curve does. The ends need only lie near the vertices. */
typedef struct {
    BrepCurve curve;
    double range[2];    /* rising */
    size_t vertices[2]; /* the same one twice for a ring */
} BrepEdge;

/* An edge as one face's loop runs along it. */
typedef struct {
    size_t edge;
    bool reversed;
    /* Optional (count 0): the edge in the face's (u, v), of dimension 2, with the parameter of the
     * edge's curve. Without it the edge is projected onto the surface. */
    Curve pcurve;
} BrepCoedge;

/* Seen from outside the material, the face lies to the left. */
typedef struct {
    BrepCoedge *coedges;
    size_t count;
} BrepLoop;

/* Loops come in any order. Periodic surfaces need no seam, though they may have one, and poles
 * need no loop: a bore is two rings, a dome or a cone's tip one. A face without loops is all of a
 * closed surface, such as a sphere or a torus. */
typedef struct {
    BrepSurface surface;
    bool reversed; /* the surface's own normal points into the material, as in a bore */
    BrepLoop *loops;
    size_t loop_count;
    size_t shell;
} BrepFace;

/* Faces that hang together. A closed shell that is no cavity is a solid. */
typedef struct {
    bool closed;
    size_t cavity_of; /* the shell around it, or BREP_NONE */
} BrepShell;

/* Owns its arrays. */
typedef struct {
    Vec3 *vertices;
    BrepEdge *edges;
    BrepFace *faces;
    BrepShell *shells;
    size_t vertex_count, edge_count, face_count, shell_count;
    size_t vertex_room, edge_room, face_room;
    bool failed; /* memory ran out while it was built */
} Brep;

/* Each returns the new index, or BREP_NONE once the B-rep has failed. */
size_t brep_add_vertex(Brep *brep, Vec3 point);

/* From vertex `start` to vertex `end`. A line is turned round if need be. A circle or an ellipse
 * runs counterclockwise about its normal, all the way round if start == end. A spline is used
 * from end to end. */
size_t brep_add_edge(Brep *brep, BrepCurve curve, size_t start, size_t end);

/* An edge whose range is known. */
size_t brep_add_ranged_edge(Brep *brep, BrepEdge edge);

size_t brep_add_face(Brep *brep, BrepSurface surface, bool reversed);

/* Copies the array, and takes the pcurves in it. */
void brep_add_loop(Brep *brep, size_t face, const BrepCoedge *coedges, size_t count);

/* Adds a copy of all of `other`, shells too. */
void brep_append(Brep *brep, const Brep *other);

/* False when memory runs out; free the copy either way. */
bool brep_copy(Brep *copy, const Brep *brep);
void brep_free(Brep *brep);

/* Every point p becomes placement.origin + scale * (p.x x + p.y y + p.z z), for scale > 0. */
void brep_transform(Brep *brep, const BrepFrame *placement, double scale);

/* Makes a loop run the other way. */
void brep_reverse_loop(const BrepLoop *loop);

/* Where a loop enters (end 0) or leaves (end 1) an edge. */
static inline size_t brep_coedge_vertex(const Brep *brep, const BrepCoedge *coedge, int end) {
    return brep->edges[coedge->edge].vertices[coedge->reversed ? 1 - end : end];
}

/* Of unit length, out of the material. */
Vec3 brep_face_normal(const BrepFace *face, Uv at);

/* True when there are shells and all are closed. */
bool brep_is_closed(const Brep *brep);

/* The diagonal of a box around the edges and the faces without loops: a scale for tolerances. */
double brep_size(const Brep *brep);

/* About how far that box reaches from the origin. */
double brep_reach(const Brep *brep);
