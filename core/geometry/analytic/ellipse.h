/* An ellipse by its parameter t, and its nearest point. */
#pragma once

#include "geometry/analytic/shapes.h"

/* The parameters that a model runs through: from `first` to `first + sweep`. */
typedef struct {
    double first;
    double sweep; /* negative where it runs clockwise about the normal */
} EllipseSpan;

EllipseSpan ellipse_span(const Ellipse *ellipse);
Vec3 ellipse_point(const Ellipse *ellipse, double t);

/* The parameter of the whole ellipse's nearest point, from 0 to 2 pi. */
double ellipse_parameter(const Ellipse *ellipse, Vec3 point);

typedef struct {
    double cosine, sine; /* of its parameter */
    Vec3 normal;         /* outwards */
    double distance;     /* positive outside */
} EllipseFoot;

/* The point of (a cos t, b sin t) that is nearest to (x, y). Either radius may be the larger. */
EllipseFoot ellipse_foot(double a, double b, double x, double y);
