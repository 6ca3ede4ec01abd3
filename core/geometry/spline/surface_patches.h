/* A surface as a table of polynomials, and local searches for nearest points on it. */
#pragma once

#include "geometry/spline/surface.h"
#include "linalg/lanes.h"

/* One polynomial for each pair of spans, in s and t that run from -1 to 1 across them. Owns its
 * arrays. */
typedef struct {
    int degree[2];
    size_t spans[2];
    double *breaks[2];    /* spans + 1 distinct knots */
    size_t *first[2];     /* the first control index of each span */
    double *basis[2];     /* [span][power][function] */
    double *coefficients; /* [u span][v span][power of s][power of t][xyz], about `origin` */
    Vec3 origin;
    double size; /* the largest distance from `origin` to a control point */
    bool closed[2];
    double overrun[2][2]; /* [axis][end]: how far past the domain a search may go; starts as 0 */
    LanesLevel level;
} Patches;

/* The knots need not be clamped. False when memory runs out. */
bool patches_create(Patches *patches, const Surface *surface, Vec3 origin);
/* Takes in new control points on the same knots. */
void patches_update(Patches *patches, const Surface *surface);
void patches_free(Patches *patches);

static inline size_t patches_count(const Patches *patches) {
    return patches->spans[0] * patches->spans[1];
}

static inline double *patches_polynomial(const Patches *patches, size_t patch) {
    return patches->coefficients +
           patch * 3 * (size_t)((patches->degree[0] + 1) * (patches->degree[1] + 1));
}

/* Of `count` intervals between rising `breaks`, the one that holds t, or the nearest. */
static inline size_t interval_of(const double *breaks, size_t count, double t) {
    size_t low = 0;
    for (; count > 1; count -= count / 2)
        low += t >= breaks[low + count / 2] ? count / 2 : 0;
    return low;
}

static inline size_t patches_locate(const Patches *patches, const double uv[2]) {
    return interval_of(patches->breaks[0], patches->spans[0], uv[0]) * patches->spans[1] +
           interval_of(patches->breaks[1], patches->spans[1], uv[1]);
}

/* LANES searches on one patch, each within its own box of (s, t). */
typedef struct {
    const Patches *patches;
    size_t patch;
    int steps;        /* the most Newton steps; 0 only evaluates */
    double sharpness; /* done when the next step is below this share of the distance */
    Lanes target[3];  /* about the patches' origin */
    Lanes box[2][2];  /* [axis][low, high] */
    Lanes at[2];      /* the start, then the result */
    Lanes offset[3];  /* target minus surface */
    Lanes tangent[2][3];
    Lanes pull[2];      /* offset . tangent: the way that the search would go on */
    LaneMask unsettled; /* out of steps */
} Descent;

void patches_descend(Descent *descent);

/* Where a point meets the surface. */
typedef struct {
    double uv[2];
    Vec3 offset;     /* point minus surface */
    Vec3 tangent[2]; /* by u and by v */
    uint32_t patch;  /* that `offset` was measured on */
    bool settled;    /* at a local minimum of the distance */
} Foot;

typedef struct {
    int rounds;       /* the most patches that a search may visit; 0 only evaluates */
    double sharpness; /* as in Descent */
} Effort;

/* Moves each foot downhill from its `uv`, across patches and seams. Points are about the patches'
 * origin. False when memory runs out. */
bool patches_project(const Patches *patches, const Vec3 *points, size_t count, Effort effort,
                     Foot *feet);
