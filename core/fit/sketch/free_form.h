/* Where a chain's arcs only stand in for a shape whose curvature changes smoothly. */
#pragma once

#include "fit/problem.h"
#include "fit/sketch/polyarc.h"

/* Turns a closed chain so that no such run of links crosses its start, which is then as near to the
 * first station as that allows. `spare` has room for its links. */
void free_form_rotate(Polyarc *chain, const Stations *stations, bool has_splines, Link *spare);

/* How many links from link k on form such a run; zero if there is none. */
size_t free_form_run(const Polyarc *chain, const Stations *stations, size_t k);

typedef struct {
    const Polyarc *chain;
    const Stations *stations;
    size_t first, count; /* links */
} FreeRun;

/* A cubic spline in the stations' plane that meets the run's neighbours as the run does. It is left
 * without points unless it keeps the tolerance, and is simpler than a run that its points confirm.
 */
Status free_form_spline(FreeRun run, const FitEntry *curves, const Observer *observer,
                        Curve *spline, Error *error);
