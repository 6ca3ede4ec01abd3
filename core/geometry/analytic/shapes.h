/* The shapes that a few numbers describe. */
#pragma once

#include "base/vec3.h"

#include <stdbool.h>

/* Directions and normals are unit vectors. Extents say what the points cover, for CAD faces. */
typedef struct {
    Vec3 point, direction, start, end;
} Line;

typedef struct {
    Vec3 center, normal; /* in the plane, the normal is (0, 0, 1) */
    double radius;
    bool is_arc;
    Vec3 start, middle, end;
} Circle;

typedef struct {
    Vec3 point, normal, x_axis;
    double extent[2][2]; /* from `point`: [0] along x_axis, [1] along normal x x_axis; low, high */
} Plane;

typedef struct {
    Vec3 center;
    double radius;
} Sphere;

typedef struct {
    Vec3 point, direction;
    double radius;
    double extent[2]; /* along the direction, from `point` */
} Cylinder;

typedef struct {
    Vec3 apex, direction; /* towards the wide end */
    double half_angle;    /* radians */
    double extent[2];     /* along the direction, from the apex */
} Cone;
