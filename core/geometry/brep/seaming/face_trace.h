/* The loops of a face on a round surface, as polygons in its parameters. */
#pragma once

#include "geometry/brep/brep.h"

/* A stretch of an edge, directed so that the face is on its left in (u, v). */
typedef struct {
    size_t loop, edge;
    double t[2];
    Vec3 points[2];
    Uv at[2];           /* side by side */
    size_t vertices[2]; /* where it begins or ends at one; else BREP_NONE */
} Stride;

/* Owns its strides. */
typedef struct {
    Stride *strides;
    size_t count, room;
    /* The loops that go round a parameter, with the face on their high and on their low side in
     * the other; or BREP_NONE. */
    size_t rims[2][2];
    bool is_outside;  /* no loop goes round, and all are holes */
    double clearance; /* between the loops and the poles, in v */
} FaceTrace;

/* False when memory runs out; free the trace either way. */
bool face_trace_create(FaceTrace *trace, const Brep *brep, const BrepFace *face);
void face_trace_free(FaceTrace *trace);

/* Places the trace on a surface: the face's, in any frame. */
void face_trace_place(FaceTrace *trace, const BrepSurface *surface);

static inline bool face_trace_wraps(const FaceTrace *trace, int axis) {
    return trace->rims[axis][0] != BREP_NONE || trace->rims[axis][1] != BREP_NONE;
}
