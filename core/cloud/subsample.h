/* Small samples that stand for a large scan. */
#pragma once

#include "base/random.h"
#include "base/scan.h"
#include "base/scratch.h"
#include "cloud/principal_axes.h"

/* At most `limit` points of weight above zero, one from each of as many equal runs. With `spread`,
 * the six outermost along its axes join them. The arrays belong to `scratch`: test it. */
Scan sample_points(const Scan *scan, size_t limit, const Spread *spread, Scratch *scratch);

/* Adds a point of `scan` to a sample that has room for it. */
void sample_append(Scan *sample, const Scan *scan, size_t index);
