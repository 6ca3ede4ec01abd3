/* A face's parameter plane: its periods and poles, and how long a chord on it may be. */
#pragma once

#include "geometry/brep/brep.h"

typedef struct {
    double tolerance;  /* of chords */
    double max_length; /* may be infinite */
    double size;       /* of the B-rep */
} Fineness;

/* A side of the domain that is one point in space. */
typedef struct {
    int axis; /* the parameter that is constant on it */
    double level;
    int inward; /* +1 at the low side, -1 at the high one */
    Vec3 point;
} Pole;

/* Borrows the face, and owns its sites. */
typedef struct {
    const BrepFace *face;
    Fineness fineness;
    BrepDomain domain;
    Pole poles[4];
    int pole_count;
    double max_step[2]; /* in a parameter that turns; else infinite */
    double *sites[2];   /* rising: where each of a spline's control points pulls hardest */
    size_t site_count[2];
} FaceChart;

/* A point of the surface itself, whatever the gap to the edges. */
typedef struct {
    Uv at;
    Vec3 point;
} ChartPoint;

/* False when memory runs out; free the chart either way. */
bool face_chart_create(FaceChart *chart, const BrepFace *face, Fineness fineness);
void face_chart_free(FaceChart *chart);

static inline ChartPoint face_chart_point(const FaceChart *chart, Uv at) {
    return (ChartPoint){at, brep_surface_point(&chart->face->surface, at)};
}

/* The chord's length over the longest allowed there. */
double face_chart_excess(const FaceChart *chart, ChartPoint a, ChartPoint b);

/* Borders keep below this excess, so that the triangles beside them can keep below 1. */
#define BORDER_EXCESS 0.85

typedef enum {
    TRIANGLE_FITS,
    TRIANGLE_STRAYS, /* from the surface, somewhere inside */
    TRIANGLE_LEANS,  /* a sliver that does not face the way that the surface does */
} TriangleFit;

/* The corners run counterclockwise in (u, v). */
TriangleFit face_chart_judge(const FaceChart *chart, const ChartPoint corners[3]);

/* Units of length for u and v in which good triangles in the box are about equilateral. */
Uv face_chart_scales(const FaceChart *chart, Uv low, Uv high);
