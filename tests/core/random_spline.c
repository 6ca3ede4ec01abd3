#include "random_spline.h"

#include <check.h>

enum { SPANS = 7 };

Vec3 random_vector(Random *random, int dim) {
    double values[3];
    for (int axis = 0; axis < 3; axis++)
        values[axis] = random_normal(random);
    return vec3_load(values, dim);
}

Curve random_curve(Random *random, int degree, int dim) {
    Curve curve;
    ck_assert(curve_create(&curve, degree, dim, (size_t)degree + SPANS));
    basis_uniform_knots(curve.knots, curve.count, degree, 2, 5);
    for (size_t i = (size_t)degree + 1; i < curve.count; i++)
        curve.knots[i] += 2.4 / SPANS * (random_uniform(random) - 0.5);
    if (degree > 1)
        curve.knots[degree + 3] = curve.knots[degree + 2];
    for (size_t i = 0; i < curve.count * (size_t)dim; i++)
        curve.control[i] = random_normal(random);
    return curve;
}
