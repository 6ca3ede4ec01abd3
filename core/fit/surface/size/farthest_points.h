/* The points of a large scan that lay farthest from the surface at the last full check. While one
 * of them still misses the tolerance, checking the others would be wasted. */
#pragma once

#include "geometry/measure.h"

/* Starts as {0}. Owns its arrays. */
typedef struct {
    Scan points;
    size_t *indices; /* in the scan */
} FarthestPoints;

/* Takes the points whose distance exceeds `limit`. False without memory. */
bool farthest_choose(FarthestPoints *farthest, const Scan *scan, const double *distances,
                     double limit);

/* Brings their entries of `distances` up to date with the model. */
Status farthest_measure(const FarthestPoints *farthest, const Model *model,
                        const Observer *observer, double *distances);

void farthest_free(FarthestPoints *farthest);
