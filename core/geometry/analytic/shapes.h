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

/* center + major_radius cos t major_axis + minor_radius sin t (normal x major_axis) */
typedef struct {
    Vec3 center, normal, major_axis; /* in the plane, the normal is (0, 0, 1) */
    double major_radius, minor_radius;
    bool is_arc;
    Vec3 start, middle, end;
} Ellipse;

/* center + (major_radius + minor_radius cos v) (cos u x + sin u y) + minor_radius sin v direction,
 * with x = vec3_perpendicular(direction) and y = direction x x. */
typedef struct {
    Vec3 center, direction;
    double major_radius, minor_radius;
    double extent[2][2]; /* radians: [0] of u, [1] of v; low, high, at most 2 pi apart */
} Torus;
