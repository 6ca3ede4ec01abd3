/* A nominal with all that the search for a scan's pose needs of it. Prepared once; any number of
 * jobs may then share it. */
#pragma once

#include "cloud/principal_axes.h"
#include "geometry/nominal.h"

/* A point with its surface's normal, or its curve's tangent. The sign means nothing. */
typedef struct {
    Vec3 point, axis;
} Anchor;

enum { TARGET_ANCHORS = 3000 };

/* Owns both. */
typedef struct Target {
    Nominal nominal;
    /* Any leading run of them covers the nominal evenly, small features and thin walls included. */
    Anchor *anchors;
    Spread spread;
    double extent; /* the nominal's area, or its length */
} Target;

/* Completes a target that has its nominal. False when memory runs out. */
bool target_prepare(Target *target);
void target_free(Target *target);
