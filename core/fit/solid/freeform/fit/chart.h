/* One chart: its frame, its spline, and the samples that the spline must follow. */
#pragma once

#include "fit/solid/freeform/atlas.h"
#include "fit/solid/freeform/fit/height_spline.h"

/* The lengths that all charts of a scan are made by. */
typedef struct {
    double tolerance; /* of the samples: a little under the user's, unless the noise forbids */
    double gap;       /* at a seam, along a chart's axis */
    double detail;    /* the smallest feature that a chart follows */
    double margin;    /* how far a chart knows the surface beyond its triangles */
    double spare;     /* the share of the points that may stay beyond the tolerance */
} ChartScales;

ChartScales chart_scales(const Charts *charts);

typedef enum {
    SAMPLE_HELD,    /* must come within its limit */
    SAMPLE_LOOSE,   /* may be a neighbour's: it counts only while it is near */
    SAMPLE_FOREIGN, /* is a neighbour's */
} SampleRole;

typedef struct {
    Vec3 at;      /* in the chart's frame */
    float weight; /* the area that it stands for, times the squared cosine of its lean */
    float boost;  /* Lawson's factor on the weight */
    float limit;  /* in tolerances: 1 for a point, more for a guide on a triangle */
    float scope;  /* the share of the limit that is left, if it lies beyond a seam */
    float error;  /* its distance, in limits */
    uint8_t role;
    bool own;     /* it lies on one of the chart's triangles */
    bool dormant; /* one of many: it is left out of the fit until it is found too far */
} ChartSample;

/* Owns its arrays. */
typedef struct Chart {
    BrepFrame frame;
    HeightSpline spline;
    ChartSample *samples;
    size_t sample_count;
    size_t spare;   /* points that may stay beyond the tolerance */
    size_t budget;  /* control points, beyond which its seams get no more: it is better split */
    int strictness; /* how often its triangles were split */
    uint64_t seams; /* a digest of those that it was last welded to */

    double worst;    /* the largest error that counts; 1 is the limit */
    int reweighings; /* since the knots last changed */
    /* The largest error in each span that narrowing it would lessen. */
    float demands[2][HEIGHT_MOST_SPANS];
    bool failed; /* memory ran out */
} Chart;

void chart_free(Chart *chart);

static inline Vec3 chart_direction(const Chart *chart, Vec3 direction) {
    const BrepFrame *frame = &chart->frame;
    return (Vec3){vec3_dot(direction, frame->x), vec3_dot(direction, frame->y),
                  vec3_dot(direction, frame->z)};
}

ChartFoot chart_foot(const Chart *chart, Vec3 point);

/* Moves the outer knots to take in a place. The chart must then be fitted again. */
void chart_cover(Chart *chart, Vec3 at, double padding);

static inline bool chart_covers(const Chart *chart, Vec3 at) {
    const HeightSpline *spline = &chart->spline;
    return at.x >= spline->knots[0][0] && at.x <= spline->knots[0][spline->spans[0] + 3] &&
           at.y >= spline->knots[1][0] && at.y <= spline->knots[1][spline->spans[1] + 3];
}
