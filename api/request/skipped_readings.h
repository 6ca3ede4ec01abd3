/* Weights, corners and a grid count the readings as they were sent. These functions carry them
 * over to the points that are left once missing readings are skipped. */
#pragma once

#include "request/submitted.h"

/* Drops the scan's rows that hold NAN or the `no_data` value, and fills the report's count and
 * positions. */
Status align_skip_missing(Request *request, Error *error);

/* Moves the weights into the scan, renumbers the corners and sets the grid. */
Status align_to_points(Request *request, Submitted *submitted, Error *error);
