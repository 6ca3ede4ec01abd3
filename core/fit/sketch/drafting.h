/* Finds the fewest lines and arcs that keep the tolerance and that the points do not refute. */
#pragma once

#include "base/status.h"
#include "fit/sketch/polyarc_solver.h"
#include "geometry/sketch.h"

/* The chain's links come from the scratch. A deadline ends the search with the chain so far. */
Status draft_polyarc(const Stations *stations, const Observer *observer, Scratch *scratch,
                     Polyarc *chain, Error *error);
