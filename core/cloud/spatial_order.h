/* An order of a scan's points in which neighbours in space mostly follow each other. Searches made
 * in it repeat each other's steps, which the processor's caches and guesses reward. */
#pragma once

#include "base/scan.h"

/* By cells along Morton's curve, within `reach` of `centre`; farther points join the outer cells.
 * From malloc; NULL without memory. */
uint32_t *spatial_order(const Scan *scan, Vec3 centre, double reach);
