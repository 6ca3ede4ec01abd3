/* Seeded random splines for property tests. */
#pragma once

#include "base/random.h"
#include "geometry/spline/curve.h"

/* Normal in each of the first `dim` coordinates. */
Vec3 random_vector(Random *random, int dim);

/* Clamped on [2, 5], with normal control points and uneven knots, one of them double where the
 * degree allows. The caller frees it. */
Curve random_curve(Random *random, int degree, int dim);
