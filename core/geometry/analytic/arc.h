/* A circle or arc by angles, as CAD formats and distances need it. */
#pragma once

#include "geometry/analytic/shapes.h"

/* Runs counterclockwise about `normal`, from `x_axis` through `sweep` radians. */
typedef struct {
    Vec3 center, normal, x_axis, y_axis;
    double radius;
    double sweep;  /* 2 pi for a whole circle */
    bool reversed; /* the model runs the other way: its `end` lies on `x_axis` */
} Arc;

Arc arc_of_circle(const Circle *circle);
Vec3 arc_point(const Arc *arc, double angle);

/* The angle of a point about the centre, from 0 to 2 pi. */
double arc_angle(const Arc *arc, Vec3 point);
