/* The points that the solver works on: all of a small scan, a growing selection of a large one. */
#pragma once

#include "cloud/layout.h"
#include "geometry/spline/surface_patches.h"

enum { SAMPLE_MAX = 250000, SAMPLE_NEIGHBOURS = 5, MAP_SIDE = 24 };

typedef struct {
    double weight;  /* the user's, scaled to a mean of 1 */
    double home[2]; /* its place in the layout */
    double hold[2]; /* how firmly it is tied there */
    uint32_t neighbours[SAMPLE_NEIGHBOURS];
    bool drawn; /* at random, and so standing for others; not picked for what it is */
    bool aside; /* an outlier for now */
} Observation;

/* What the layout is like in one cell of the unit square. */
typedef struct {
    double vacancy;    /* from 0 among the observations' homes to 1 well away from them all */
    double stretch[2]; /* how far lines of constant u, and of v, lie apart: a share of the usual */
} Place;

/* Owns its arrays. Points without weight are never observations. Functions that allocate return
 * false when memory runs out. */
typedef struct {
    const Scan *scan;
    Vec3 centre;
    double scale; /* a point of the scan is centre + scale * point */
    double mean_weight;
    size_t available; /* points with a weight */
    size_t count, capacity, drawn;
    size_t *indices;
    Vec3 *points;
    Observation *observations;
    uint8_t *taken;   /* a bit for each point of the scan */
    double length[2]; /* of the layout's sides */
    Vec3 view;        /* of a height field, which must stay one; else zero */
    Place map[MAP_SIDE][MAP_SIDE];
} Sample;

/* Draws about `count` points; with `cover`, adds one from each region that the draw missed. */
bool sample_create(Sample *sample, const Scan *scan, size_t count, bool cover);
void sample_free(Sample *sample);

/* These append observations, whose homes the caller sets. */
bool sample_draw(Sample *sample, size_t count);
bool sample_add(Sample *sample, size_t index);

static inline bool sample_has(const Sample *sample, size_t index) {
    return sample->taken[index / 8] >> index % 8 & 1;
}

/* Sets every observation's home from a layout, and ties it there: loosely inside, firmly at a rim.
 */
void sample_tie(Sample *sample, const Layout *layout);

/* Takes the stretch of each place from a surface that follows the layout. */
void sample_gauge(Sample *sample, const Surface *surface);

/* A vector as it is seen in the view. */
static inline Vec3 seen_along(Vec3 view, Vec3 vector) {
    return vec3_add_scaled(vector, -vec3_dot(vector, view), view);
}

const Place *sample_place(const Sample *sample, double u, double v);

/* Finds each observation's neighbours, by their feet. */
bool sample_link(Sample *sample, const Foot *feet);
