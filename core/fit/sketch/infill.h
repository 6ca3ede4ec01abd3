/* Arcs that keep the tolerance at sparse points may wave between them. So where a profile is free
 * form and sparse, its spline lends it more points. */
#pragma once

#include "fit/problem.h"
#include "fit/sketch/polyarc.h"

/* `filled` gets the stations with those points among them, from the scratch, or a count of zero
 * where there are none to add. May turn a closed chain. */
Status infill_stations(Polyarc *chain, const Stations *stations, const FitEntry *curves,
                       const Observer *observer, Scratch *scratch, Stations *filled, Error *error);
