/* A closed scan that runs on past its start, by a few points or by many turns. */
#pragma once

#include "base/order.h"
#include "base/scan.h"

/* `reach` is how far apart two laps may lie. Sets `*places` to NULL if the points go round only
 * once. Otherwise it is an array from malloc of their indices, keyed by their place along one lap.
 * False without memory. */
bool laps_find(const Scan *points, double reach, Ranked **places);
