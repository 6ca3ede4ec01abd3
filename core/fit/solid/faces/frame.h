/* A partition with its geometry, on the way to a B-rep. */
#pragma once

#include "fit/solid/faces/edge_curve.h"
#include "fit/solid/faces/partition.h"
#include "fit/solid/freeform/charts.h"

typedef struct {
    Meeting
        meeting;    /* a surface is NULL for a chart, for no face, and for a facet not yet placed */
    double reach;   /* how far its curve may lie from its chain */
    bool is_seam;   /* a chart lies beside it */
    bool pins;      /* its vertices are placed here, not by the weld of the charts */
    bool collapsed; /* its two junctions are one vertex, and it is no edge */
    EdgeCurve drawn;
} FrameEdge;

typedef struct {
    Vec3 point;
    double gap;
    bool pinned;
    uint32_t leader;    /* the junction whose vertex it shares, or itself */
    uint32_t first_end; /* a leader's list of border ends 2 b + k, linked by `next_end` */
} FrameVertex;

/* Borrows the first four, and owns the rest. */
typedef struct {
    const Partition *partition;
    const Regions *regions;
    Charts *charts;
    const Vec3 *places;    /* by vertex of the mesh: where to look for a vertex of the solid */
    FrameEdge *edges;      /* by border */
    FrameVertex *vertices; /* by junction */
    uint32_t *next_end;
    Analytic *facets; /* by face */
    Scratch scratch;
} Frame;

/* Whether the vertex or the edge could not be put on its faces. */
static inline bool frame_is_gap(const Frame *frame, double gap) {
    return !(gap <= MOST_GAP * frame->regions->tolerance);
}

static inline uint32_t frame_leader(const Frame *frame, uint32_t junction) {
    while (frame->vertices[junction].leader != junction)
        junction = frame->vertices[junction].leader;
    return junction;
}

static inline Vec3 frame_end(const Frame *frame, size_t border, int end) {
    return frame->vertices[frame_leader(frame, frame->partition->borders[border].ends[end])].point;
}
