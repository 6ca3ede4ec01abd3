/* Ellipses and tori from no guess: many starts, each refined on a small sample. */
#pragma once

#include "cloud/principal_axes.h"
#include "inspect/form/feature_refine.h"

/* The best feature so far. */
typedef struct {
    const Scan *sample;
    const Spread *spread;
    Feature best;
    double cost; /* starts as INFINITY */
} RingSearch;

/* Starts in the points' plane from the best conic, and from their widths. */
void ring_try_ellipses(RingSearch *search);

/* Starts from the best quartic of a torus's form, and from the axis that the normals meet. */
void ring_try_tori(RingSearch *search);

/* Starts from a simpler shape that was fitted to the same points: a circle for an ellipse; a
 * circle, cylinder or cone for a torus. */
void ring_try_near(RingSearch *search, const Feature *simpler, ModelType type);
