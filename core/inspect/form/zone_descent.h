/* Minimax fits of a feature to a few hundred points, by sequential linear programming. */
#pragma once

#include "base/scratch.h"
#include "inspect/form/feature_refine.h"
#include "linalg/minimax.h"

enum { ZONE_MAX_POINTS = 4096, ZONE_DRAWS = 48 };

/* The points that may decide a zone, and room for their linear programme. */
typedef struct {
    MinimaxGoal goal;
    Freedoms freedoms;
    const Observer *observer;
    Scan points;
    size_t capacity;
    size_t *source; /* each one's index in the whole scan */
    double *residuals, *jacobian;
} ZoneSet;

/* Without points. Test the scratch. */
ZoneSet zone_set_create(int dim, size_t capacity, Scratch *scratch);

/* The lowest and highest distance of the set's points. */
void zone_set_range(const ZoneSet *set, const Feature *feature, double range[2]);

/* Their range; for a minimum zone, twice the largest. */
double zone_set_width(const ZoneSet *set, const Feature *feature);

/* Descends to a local optimum of the goal. */
void zone_descend(ZoneSet *set, Feature *feature);

/* Looks for a better one from other starts, if the problem is curved enough to have any.
 * Returns whether it found one. */
bool zone_restart(ZoneSet *set, Feature *feature);

/* Whether every motion takes the surface towards some point. */
bool zone_set_surrounds(ZoneSet *set, const Feature *feature);

/* How the optimum moves when noise of this deviation is added to the points: ZONE_DRAWS motions
 * whose squares add up to its covariance. */
void zone_scatter(ZoneSet *set, const Feature *feature, double noise, Motion *motions);
