/* The weighted centroid and principal axes of points, and small samples of them. */
#pragma once

#include "base/random.h"
#include "base/scan.h"
#include "base/scratch.h"

typedef struct {
    Vec3 centroid;
    Vec3 axes[3];      /* from the widest to the thinnest; of points in 2D the last is z */
    double widths[3];  /* root mean square distances along them */
    double size;       /* the same from the centroid */
    double resolution; /* widths below this are rounding */
    double weight;     /* of all points together */
    size_t count;      /* of points with a weight above zero */
} Spread;

/* False when the points have no finite size above zero. */
bool spread_measure(const Scan *scan, Spread *spread);

/* At most `limit` points of weight above zero, one from each of as many equal runs. With `spread`,
 * the six outermost along its axes join them. The arrays belong to `scratch`: test it. */
Scan sample_points(const Scan *scan, size_t limit, const Spread *spread, Scratch *scratch);

/* Adds a point of `scan` to a sample that has room for it. */
void sample_append(Scan *sample, const Scan *scan, size_t index);
