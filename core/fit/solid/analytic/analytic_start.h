/* First guesses at an analytic surface, from points and rough normals. */
#pragma once

#include "fit/solid/analytic/analytic.h"

typedef struct {
    Vec3 point, normal; /* the normal points out of the material */
} SurfacePoint;

/* Borrows its points, of which there is at least one. */
typedef struct {
    const SurfacePoint *points;
    size_t count;
} Patch;

Vec3 patch_centroid(const Patch *patch);
double patch_rms(const Patch *patch, const Analytic *surface);

/* The surface of this type about a given axis, by a linear fit of its profile. */
Analytic analytic_start_about(AnalyticType type, const Patch *patch, Vec3 point, Vec3 direction);

enum { ANALYTIC_MAX_STARTS = 5 };

/* Returns how many. Their `side` is not yet set, and their numbers need not be finite. */
size_t analytic_starts(AnalyticType type, const Patch *patch, Analytic starts[ANALYTIC_MAX_STARTS]);

/* The torus that bends a fitted cylinder towards the points. */
Analytic analytic_start_bent(const Analytic *cylinder, const Patch *patch);
