/* A thin or slender body, blown up until it is about as thick as it is long. Its two sides are then
 * plainly apart, and it can be laid out like any other. */
#pragma once

#include "base/scratch.h"
#include "base/vec3.h"

typedef struct {
    Vec3 *points;     /* in the cloud's order, centred and of about unit size */
    double thickness; /* the points' root mean square distance from the middle sheet, before */
} Inflation;

/* False unless the points lie in two layers about a smooth middle sheet, as on a wing or a strut.
 * The array comes from `scratch`. */
bool inflate_cloud(const Vec3 *points, size_t count, Scratch *scratch, Inflation *inflation);
