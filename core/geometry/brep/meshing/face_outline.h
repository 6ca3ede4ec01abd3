/* A face's loops as chords between nodes in its chart. */
#pragma once

#include "geometry/brep/meshing/wireframe.h"
#include "geometry/brep/triangle_place.h"

/* A point that faces share: cut `index` of an edge, or with NO_EDGE the B-rep's vertex `index`. */
typedef struct {
    uint32_t edge, index;
} SharedPoint;

typedef struct {
    ChartPoint on;
    SharedPoint shared;
    int pole;               /* of the chart, or -1; a pole has a node for each chord into it */
    uint32_t neighbours[2]; /* the faces across its two chords, or UINT32_MAX */
    uint32_t leaving;       /* a chord that starts here, or UINT32_MAX */
} OutlineNode;

/* The face lies to its left in the chart. */
typedef struct {
    uint32_t nodes[2];
    uint32_t edge, cut; /* it is the chord that starts at that cut */
    bool backwards;     /* it runs against the edge */
    bool crosses;       /* another chord, or a node */
} OutlineChord;

/* Owns its arrays. */
typedef struct {
    OutlineNode *nodes;
    OutlineChord *chords;
    size_t node_count, chord_count;
    double gap; /* the most that its edges stand off the face or their vertices */
} FaceOutline;

/* False when memory runs out; free the outline either way. */
bool face_outline_create(FaceOutline *outline, const Wireframe *wireframe, size_t face);
void face_outline_free(FaceOutline *outline);
