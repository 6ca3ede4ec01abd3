/* The surface that a face lies on. Its own normal is du x dv: a plane's z, and away from the axis,
 * centre or centre circle of the round ones. Below, e(u) = x cos u + y sin u. */
#pragma once

#include "geometry/brep/brep_curve.h"
#include "geometry/spline/surface.h"

typedef enum {
    BREP_PLANE,          /* origin + u x + v y */
    BREP_CYLINDER,       /* origin + radius e(u) + v z */
    BREP_CONE,           /* origin + v (tan(half_angle) e(u) + z), v >= 0: the origin is the apex */
    BREP_SPHERE,         /* origin + radius (e(u) cos v + z sin v) */
    BREP_TORUS,          /* origin + (radius + minor_radius cos v) e(u) + minor_radius z sin v */
    BREP_SPLINE_SURFACE, /* `spline`, which is periodic where it is `closed` */
    BREP_EXTRUDED,       /* profile(u) + v z */
    BREP_REVOLVED,       /* profile(v), turned by u about z through the origin */
} BrepSurfaceType;

/* Owns its arrays, which come from malloc. A torus that crosses its axis is the part where
 * radius + minor_radius cos v >= 0: an apple, or with a negative radius a lemon. */
typedef struct {
    BrepSurfaceType type;
    BrepFrame frame;
    double radius, minor_radius, half_angle;
    Surface spline;
    double *weights; /* one for each control point, all positive; NULL unless rational */
    BrepCurve profile;
} BrepSurface;

BrepSurface brep_plane(Vec3 point, Vec3 normal);
BrepSurface brep_cylinder(Vec3 point, Vec3 direction, double radius);
/* `direction` points towards the wide end. */
BrepSurface brep_cone(Vec3 apex, Vec3 direction, double half_angle);
BrepSurface brep_sphere(Vec3 center, double radius);
BrepSurface brep_torus(Vec3 center, Vec3 direction, double major_radius, double minor_radius);
/* Takes the spline's arrays. */
BrepSurface brep_spline_surface(Surface spline);

bool brep_surface_copy(BrepSurface *copy, const BrepSurface *surface);
void brep_surface_free(BrepSurface *surface);

/* A point of a surface's parameter plane. */
typedef struct {
    double u, v;
} Uv;

static inline double uv_axis(Uv at, int axis) {
    return axis == 0 ? at.u : at.v;
}

static inline Uv uv_with(Uv at, int axis, double value) {
    return axis == 0 ? (Uv){value, at.v} : (Uv){at.u, value};
}

static inline Uv uv_between(Uv a, Uv b, double share) {
    return (Uv){a.u + share * (b.u - a.u), a.v + share * (b.v - a.v)};
}

/* Plane, cylinder, cone, sphere or torus. */
static inline bool brep_surface_is_analytic(const BrepSurface *surface) {
    return surface->type <= BREP_TORUS;
}

/* Index 0 is u and index 1 is v. */
typedef struct {
    double low[2], high[2]; /* infinite where the surface has no end */
    bool periodic[2];       /* then parameters may lie any number of periods outside */
} BrepDomain;

BrepDomain brep_surface_domain(const BrepSurface *surface);

/* `at`, moved by whole periods to within half a period of `near`. */
Uv brep_domain_unwrap(const BrepDomain *domain, Uv at, Uv near);

Vec3 brep_surface_point(const BrepSurface *surface, Uv at);
SurfaceJet brep_surface_jet(const BrepSurface *surface, Uv at);
/* Of unit length; at a pole, the limit along the meridian of `at`. */
Vec3 brep_surface_normal(const BrepSurface *surface, Uv at);

/* The nearest point of the whole, untrimmed surface. A closed form for the first five types;
 * the others are searched, which is slow. */
Uv brep_surface_project(const BrepSurface *surface, Vec3 point);

/* The same where there is a closed form, else the nearest point downhill from `start`. Periodic
 * parameters come back within half a period of `start`. */
Uv brep_surface_descend(const BrepSurface *surface, Vec3 point, Uv start);
