/* The points of a large scan that lay farthest from the surface at the last full check. While one
 * of them still misses the tolerance, checking the others would be wasted. */
#pragma once

#include "fit/measure.h"

/* Starts as {0}. Owns its arrays. */
typedef struct {
    Scan points;
    size_t *indices; /* in the scan */
} Watch;

/* Takes the points whose distance exceeds `limit`. False without memory. */
bool watch_choose(Watch *watch, const Scan *scan, const double *distances, double limit);

/* Brings their entries of `distances` up to date with the model. */
Status watch_measure(const Watch *watch, const Model *model, const Observer *observer,
                     double *distances);

void watch_free(Watch *watch);
