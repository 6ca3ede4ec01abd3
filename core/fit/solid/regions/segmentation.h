/* The second stage of a solid: its analytic faces. */
#pragma once

#include "fit/solid/regions/regions.h"

/* Finds the surfaces and labels the triangles. At a deadline or a cancel it keeps what it has.
 * False without memory. */
bool segment_mesh(Regions *regions);
