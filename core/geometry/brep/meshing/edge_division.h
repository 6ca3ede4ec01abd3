/* An edge cut into chords, with each cut's place on every face that uses the edge. */
#pragma once

#include "geometry/brep/meshing/face_chart.h"

typedef struct {
    const BrepCoedge *coedge;
    size_t face;
} EdgeUse;

typedef struct {
    double t;
    Vec3 point;       /* of the curve, or at an end the vertex */
    bool may_be_pole; /* an end, or a cut that was made at a pole */
    bool halve;       /* the chord that starts here is to be halved */
    bool accepted;    /* that chord is short enough */
} EdgeCut;

typedef struct {
    ChartPoint on; /* periodic parameters run on from cut to cut */
    int pole;      /* the chart's pole that the cut lies on, or -1 */
} CutPlace;

/* Owns `cuts` and `places`; the caller sets the members before them. */
typedef struct {
    const Brep *brep;
    const FaceChart *charts; /* each face's */
    const BrepEdge *edge;
    const EdgeUse *uses;
    size_t use_count;
    Fineness fineness;
    size_t most_cuts;
    EdgeCut *cuts;
    CutPlace *places; /* cut by cut, one for each use */
    size_t count;
    bool failed;   /* for want of memory */
    bool too_many; /* it stopped at `most_cuts` */
} EdgeDivision;

static inline CutPlace *edge_place(const EdgeDivision *division, size_t cut, size_t use) {
    return &division->places[cut * division->use_count + use];
}

void edge_divide(EdgeDivision *division);

/* Halves the chords that are marked. */
void edge_halve_marked(EdgeDivision *division);

/* The largest distance of the edge from its faces and vertices, at `steps` points a chord. */
double edge_gap(const EdgeDivision *division, int steps);

void edge_division_free(EdgeDivision *division);
