#include "fit/solid/analytic/analytic.h"

Analytic analytic_about(AnalyticType type, Vec3 origin, Vec3 axis) {
    const Vec3 unit = vec3_unit(axis);
    return (Analytic){.type = type,
                      .origin = origin,
                      .axis = unit,
                      .across = vec3_perpendicular(unit),
                      .cosine = 1,
                      .side = 1};
}

/* A point in its half plane through the axis, with the profile's distance and normal there. */
typedef struct {
    Vec3 radial;
    double rho, height, distance, normal_rho, normal_height;
} Meridian;

static inline Meridian meridian_of(const Analytic *surface, Vec3 offset) {
    Meridian at = {.height = vec3_dot(offset, surface->axis)};
    const Vec3 away = vec3_add_scaled(offset, -at.height, surface->axis);
    at.rho = vec3_norm(away);
    at.radial = at.rho > 0 ? vec3_scale(away, 1 / at.rho) : surface->across;
    if (surface->type == ANALYTIC_CYLINDER || surface->type == ANALYTIC_CONE) {
        at.distance = (at.rho - surface->radius) * surface->cosine - at.height * surface->sine;
        at.normal_rho = surface->cosine;
        at.normal_height = -surface->sine;
        return at;
    }
    const bool is_torus = surface->type == ANALYTIC_TORUS;
    const double out = is_torus ? at.rho - surface->radius : at.rho;
    const double length = sqrt(out * out + at.height * at.height);
    at.distance = length - (is_torus ? surface->minor : surface->radius);
    at.normal_rho = length > 0 ? out / length : 1;
    at.normal_height = length > 0 ? at.height / length : 0;
    return at;
}

static inline Vec3 meridian_normal(const Analytic *surface, const Meridian *at) {
    return vec3_add_scaled(vec3_scale(at->radial, at->normal_rho), at->normal_height,
                           surface->axis);
}

Offset analytic_offset(const Analytic *surface, Vec3 point) {
    const Vec3 offset = vec3_sub(point, surface->origin);
    const double side = surface->side;
    if (surface->type == ANALYTIC_PLANE)
        return (Offset){side * vec3_dot(offset, surface->axis), vec3_scale(surface->axis, side)};
    const Meridian at = meridian_of(surface, offset);
    return (Offset){side * at.distance, vec3_scale(meridian_normal(surface, &at), side)};
}

Vec3 analytic_bend(const Analytic *surface, Vec3 point, Vec3 direction) {
    if (surface->type == ANALYTIC_PLANE)
        return (Vec3){0};
    const Meridian at = meridian_of(surface, vec3_sub(point, surface->origin));
    const Vec3 around = vec3_cross(surface->axis, at.radial);
    const Vec3 along = vec3_cross(meridian_normal(surface, &at), around);
    const bool straight = surface->type == ANALYTIC_CYLINDER || surface->type == ANALYTIC_CONE;
    const double in_profile = straight ? 0 : 1 / (at.distance + analytic_ball_radius(surface));
    const double about_axis = at.rho > 0 ? at.normal_rho / at.rho : in_profile;
    const Vec3 bend = vec3_add_scaled(vec3_scale(along, in_profile * vec3_dot(along, direction)),
                                      about_axis * vec3_dot(around, direction), around);
    return vec3_scale(bend, surface->side);
}

Vec3 analytic_spine(const Analytic *surface, Vec3 point) {
    const Meridian at = meridian_of(surface, vec3_sub(point, surface->origin));
    if (surface->type == ANALYTIC_TORUS)
        return vec3_add_scaled(surface->origin, surface->radius, at.radial);
    return vec3_add_scaled(surface->origin, surface->type == ANALYTIC_SPHERE ? 0 : at.height,
                           surface->axis);
}

bool analytic_moves_by(AnalyticType type, int unknown) {
    static const bool MOVES[ANALYTIC_TYPES][STEP_SIZE] = {
        [ANALYTIC_PLANE] = {1, 1, 0, 0, 1, 0, 0},  [ANALYTIC_CYLINDER] = {1, 1, 1, 1, 0, 1, 0},
        [ANALYTIC_SPHERE] = {0, 0, 1, 1, 1, 1, 0}, [ANALYTIC_CONE] = {1, 1, 1, 1, 0, 1, 1},
        [ANALYTIC_TORUS] = {1, 1, 1, 1, 1, 1, 1},
    };
    return MOVES[type][unknown];
}

int analytic_unknowns(AnalyticType type) {
    int count = 0;
    for (int k = 0; k < STEP_SIZE; k++)
        count += analytic_moves_by(type, k);
    return count;
}

double analytic_linearise(const Analytic *surface, Vec3 point, double row[STEP_SIZE]) {
    const Vec3 offset = vec3_sub(point, surface->origin);
    const Vec3 x = surface->across, y = vec3_cross(surface->axis, x);
    Vec3 normal = surface->axis;
    double distance = vec3_dot(offset, normal), by_shape = 0;
    if (surface->type != ANALYTIC_PLANE) {
        const Meridian at = meridian_of(surface, offset);
        normal = meridian_normal(surface, &at);
        distance = at.distance;
        by_shape = surface->type == ANALYTIC_TORUS
                       ? at.normal_rho
                       : (at.rho - surface->radius) * surface->sine + at.height * surface->cosine;
    }
    const Vec3 moment = vec3_cross(offset, normal);
    const double all[STEP_SIZE] = {vec3_dot(moment, x),
                                   vec3_dot(moment, y),
                                   vec3_dot(normal, x),
                                   vec3_dot(normal, y),
                                   vec3_dot(normal, surface->axis),
                                   1,
                                   by_shape};
    for (int k = 0; k < STEP_SIZE; k++)
        row[k] = analytic_moves_by(surface->type, k) ? -surface->side * all[k] : 0;
    return surface->side * distance;
}

/* Offsets a cone and turns its profile, keeping the cosine positive. */
static void step_cone(Analytic *cone, double offset, double turn) {
    const double cosine = cone->cosine, sine = cone->sine;
    cone->radius += offset * cosine;
    cone->origin = vec3_add_scaled(cone->origin, -offset * sine, cone->axis);
    cone->cosine = cosine * cos(turn) - sine * sin(turn);
    cone->sine = sine * cos(turn) + cosine * sin(turn);
    if (cone->cosine < 0) {
        cone->cosine = -cone->cosine;
        cone->sine = -cone->sine;
        cone->side = -cone->side;
    }
}

Analytic analytic_stepped(const Analytic *surface, const double step[STEP_SIZE]) {
    const Vec3 z = surface->axis, x = surface->across, y = vec3_cross(z, x);
    Analytic moved = *surface;
    moved.origin = vec3_add_scaled(moved.origin, step[STEP_SHIFT_X], x);
    moved.origin = vec3_add_scaled(moved.origin, step[STEP_SHIFT_Y], y);
    moved.origin = vec3_add_scaled(moved.origin, step[STEP_SHIFT_Z], z);
    moved.axis =
        vec3_unit(vec3_add_scaled(vec3_add_scaled(z, -step[STEP_TILT_X], y), step[STEP_TILT_Y], x));
    moved.across = vec3_unit(vec3_add_scaled(x, -vec3_dot(x, moved.axis), moved.axis));
    if (surface->type == ANALYTIC_CONE) {
        step_cone(&moved, step[STEP_OFFSET], step[STEP_SHAPE]);
    } else if (surface->type == ANALYTIC_TORUS) {
        moved.minor += step[STEP_OFFSET];
        moved.radius += step[STEP_SHAPE];
    } else {
        moved.radius += step[STEP_OFFSET];
    }
    return moved;
}

Analytic analytic_centred(const Analytic *surface, Vec3 point) {
    Analytic centred = *surface;
    const Vec3 offset = vec3_sub(point, surface->origin);
    const double height = vec3_dot(offset, surface->axis);
    if (surface->type == ANALYTIC_PLANE)
        centred.origin = vec3_add_scaled(point, -height, surface->axis);
    if (surface->type == ANALYTIC_CYLINDER || surface->type == ANALYTIC_CONE) {
        const double rho = vec3_norm(vec3_add_scaled(offset, -height, surface->axis));
        const double along = (rho - surface->radius) * surface->sine + height * surface->cosine;
        centred.origin = vec3_add_scaled(surface->origin, along * surface->cosine, surface->axis);
        centred.radius += along * surface->sine;
    }
    return centred;
}

BrepSurface analytic_to_brep(const Analytic *surface) {
    switch (surface->type) {
    case ANALYTIC_PLANE:
        return brep_plane(surface->origin, surface->axis);
    case ANALYTIC_CYLINDER:
        return brep_cylinder(surface->origin, surface->axis, surface->radius);
    case ANALYTIC_SPHERE:
        return brep_sphere(surface->origin, surface->radius);
    case ANALYTIC_TORUS:
        return brep_torus(surface->origin, surface->axis, surface->radius, surface->minor);
    default:
        return brep_cone(vec3_add_scaled(surface->origin,
                                         -surface->radius * surface->cosine / surface->sine,
                                         surface->axis),
                         vec3_scale(surface->axis, surface->sine < 0 ? -1 : 1),
                         atan2(fabs(surface->sine), surface->cosine));
    }
}
