/* The centroid and principal axes of points. */
#pragma once

#include "base/scan.h"

typedef struct {
    Vec3 centroid;
    Vec3 axes[3];     /* right-handed, from the widest to the thinnest; in 2D the last is z */
    double widths[3]; /* root mean square distances along them */
    /* The rest is filled by spread_measure alone. */
    double size;       /* the root mean square distance from the centroid */
    double resolution; /* widths below this are rounding */
    double weight;     /* of all points together */
    size_t count;      /* of points with a weight above zero */
} Spread;

/* Sums about the first point added. Starts as {0}. */
typedef struct {
    double count;
    Vec3 origin, sum;
    double products[3][3];
} Scatter;

/* In one pass, for a neighbourhood or a sample. */
void scatter_add(Scatter *scatter, Vec3 point);
Spread scatter_spread(const Scatter *scatter);
Spread spread_of(const Vec3 *points, size_t count);

/* Of a weighted scan, to full precision. False when the points have no finite size above zero. */
bool spread_measure(const Scan *scan, Spread *spread);
