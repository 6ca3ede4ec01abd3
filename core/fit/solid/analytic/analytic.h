/* Planes, cylinders, cones, spheres and tori in one form: a straight or round profile, turned about
 * an axis. Below, h is a point's height along the axis and rho its distance from it. */
#pragma once

#include "geometry/brep/brep_surface.h"

/* By rising number of unknowns among those that can be mistaken for one another. */
typedef enum {
    ANALYTIC_PLANE,    /* h = 0 */
    ANALYTIC_CYLINDER, /* rho = radius */
    ANALYTIC_SPHERE,   /* rho^2 + h^2 = radius^2 */
    ANALYTIC_CONE,     /* (rho - radius) cosine = h sine */
    ANALYTIC_TORUS,    /* (rho - radius)^2 + h^2 = minor^2 */
    ANALYTIC_TYPES,
} AnalyticType;

typedef struct {
    AnalyticType type;
    Vec3 origin, axis, across; /* unit vectors at right angles */
    double radius, minor, cosine, sine;
    double side; /* 1 where the material is behind the plane or inside the round shape, else -1 */
} Analytic;

/* A step turns and shifts the surface in its frame (across, axis x across, axis), offsets it along
 * its own normal, and changes a cone's angle or a torus's major radius. */
enum {
    STEP_TILT_X,
    STEP_TILT_Y,
    STEP_SHIFT_X,
    STEP_SHIFT_Y,
    STEP_SHIFT_Z,
    STEP_OFFSET,
    STEP_SHAPE,
    STEP_SIZE,
};

/* Both point out of the material. */
typedef struct {
    double distance;
    Vec3 normal;
} Offset;

Analytic analytic_about(AnalyticType type, Vec3 origin, Vec3 axis);

Offset analytic_offset(const Analytic *surface, Vec3 point);

static inline double analytic_distance(const Analytic *surface, Vec3 point) {
    return analytic_offset(surface, point).distance;
}

/* How the normal at a point changes along a direction: the distance's Hessian times it. */
Vec3 analytic_bend(const Analytic *surface, Vec3 point, Vec3 direction);

/* A cylinder, a sphere or a torus is swept by a ball of this radius; 0 for the others. */
static inline double analytic_ball_radius(const Analytic *surface) {
    if (surface->type == ANALYTIC_PLANE || surface->type == ANALYTIC_CONE)
        return 0;
    return surface->type == ANALYTIC_TORUS ? surface->minor : surface->radius;
}

/* The centre of that ball where it is nearest to a point. */
Vec3 analytic_spine(const Analytic *surface, Vec3 point);

/* The distance, and its derivatives by a step; zero for what does not move this type. */
double analytic_linearise(const Analytic *surface, Vec3 point, double row[STEP_SIZE]);

bool analytic_moves_by(AnalyticType type, int unknown);
int analytic_unknowns(AnalyticType type);

static inline bool analytic_step_is_angle(AnalyticType type, int unknown) {
    return unknown <= STEP_TILT_Y || (unknown == STEP_SHAPE && type == ANALYTIC_CONE);
}

Analytic analytic_stepped(const Analytic *surface, const double step[STEP_SIZE]);

/* The same surface with its origin level with `point`, where the origin is free. */
Analytic analytic_centred(const Analytic *surface, Vec3 point);

/* Its own normal points out of the material where `side` is 1. */
BrepSurface analytic_to_brep(const Analytic *surface);
