/* Principal axes of a few points. */
#pragma once

#include "base/vec3.h"

/* Sums about the first point added. Starts as {0}. */
typedef struct {
    double count;
    Vec3 origin, sum;
    double products[3][3];
} Scatter;

typedef struct {
    Vec3 centre;
    Vec3 axis[3];    /* orthonormal and right-handed, the widest first */
    double sigma[3]; /* the standard deviation along each */
} Spread;

void scatter_add(Scatter *scatter, Vec3 point);
Spread scatter_spread(const Scatter *scatter);
Spread spread_of(const Vec3 *points, size_t count);
