/* Ueda et al.'s piecewise cubic Bezier curve as a vector of variables.
 *
 * An open path's variables start with its first handle. Each segment then has its second handle
 * and, if another segment follows, their continuity factor and the index of the point at their
 * join. A closed path's seam stays at the first point. */
#pragma once

#include "base/random.h"
#include "fit/problem.h"

/* A path's layout over its points. Read-only, so any thread may use it. */
typedef struct {
    const Scan *scan;
    bool closed;
    size_t segments, min_gap;
    size_t last;    /* the index of the end point; the scan's count stands for its first point */
    size_t size;    /* variables */
    Vec3 low, high; /* the bounding box */
    double reach;   /* the mean length of a segment's polygon of points */
} PathLayout;

PathLayout path_layout(const FitProblem *problem, size_t segments);

typedef struct {
    size_t first, last; /* the points at its ends */
    Vec3 control[4];
} PathSegment;

PathSegment path_segment(const PathLayout *layout, const double *values, size_t index);

/* Joins keep their distance, and handles neither vanish, which would make a cusp, nor run away. */
bool path_segment_allowed(const PathLayout *layout, const double *values, size_t index);

/* Writes the one or two segments that a variable moves, and returns how many. */
size_t path_segments_moved(const PathLayout *layout, size_t variable, size_t segments[2]);

/* Evenly spaced joins, with handles along the points. */
void path_seed(const PathLayout *layout, double *values);

/* Random joins, and handles anywhere in the bounding box. */
void path_scatter(const PathLayout *layout, Random *random, double *values);

/* Each variable's largest move; a handle's is `share` of the layout's reach. */
void path_steps(const PathLayout *layout, double share, double *steps);

/* False when memory runs out. */
bool path_model(const PathLayout *layout, const double *values, Model *model);

/* Each point's parameter on that model by chord length, rising. */
void path_parameters(const PathLayout *layout, const double *values, double *parameters);
