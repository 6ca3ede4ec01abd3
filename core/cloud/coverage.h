/* Whether points lie along lines or spread over an area. */
#pragma once

#include "base/scan.h"

/* Takes time independent of the count. False without memory. */
bool coverage_is_area(const Scan *scan, bool *fills_area);
