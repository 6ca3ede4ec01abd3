/* The first chain: lines and arcs that each fit their own run of stations, with a corner at every
 * join. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "fit/sketch/polyarc.h"

/* Fills the chain's links, or leaves its count at zero where that takes more than `most`. */
Status partition_stations(const Stations *stations, size_t most, const Observer *observer,
                          Polyarc *chain, Error *error);
