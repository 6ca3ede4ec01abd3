#include "fit/solid/analytic/meeting.h"

enum { NEWTON_STEPS = 10 };

/* Against a distance's weight of 1: what a step costs a crossing, and a loose point. */
#define CROSSING_DAMPING 1e-6
#define LOOSE_DAMPING 0.02
#define VAGUE_GAPS 8.0
#define VAGUE_REACHES 5.0
/* Two tubes continue one another if radii and spines differ by less than this share of a radius. */
#define SAME_TUBE 0.15

/* A rolling ball's blend that goes on as another touches it in a cross section. Their curvatures
 * agree in places there, so the plane of that section is a better guide than their normals. */
static bool continues_tube(const Analytic *torus, const Analytic *other, Vec3 point, Vec3 *normal) {
    if (torus->type != ANALYTIC_TORUS || torus->side != other->side ||
        fabs(analytic_ball_radius(other) - torus->minor) > SAME_TUBE * torus->minor ||
        vec3_distance(analytic_spine(torus, point), analytic_spine(other, point)) >
            SAME_TUBE * torus->minor)
        return false;
    const Vec3 by_centres = vec3_cross(torus->axis, vec3_sub(other->origin, torus->origin));
    const Vec3 by_axes = vec3_scale(vec3_cross(torus->axis, other->axis),
                                    other->type == ANALYTIC_TORUS ? torus->radius : 0);
    *normal = other->type == ANALYTIC_CYLINDER             ? other->axis
              : vec3_norm(by_centres) > vec3_norm(by_axes) ? by_centres
                                                           : by_axes;
    return other->type == ANALYTIC_CYLINDER || vec3_norm(*normal) > SAME_TUBE * torus->minor;
}

/* The difference of the distances has the gradient n0 - n1 and, where the surfaces touch along a
 * line, a Hessian of rank one. This is Newton's step in its main direction. */
TouchCondition meeting_touch(const Meeting *meeting, Vec3 point) {
    const Analytic *a = meeting->surfaces[0], *b = meeting->surfaces[1];
    for (int k = 0; k < 2; k++) {
        const Analytic *torus = meeting->surfaces[k];
        Vec3 normal;
        if (continues_tube(torus, meeting->surfaces[1 - k], point, &normal))
            return (TouchCondition){.direction = vec3_unit(normal),
                                    .distance =
                                        vec3_dot(vec3_unit(normal), vec3_sub(torus->origin, point)),
                                    .curvature = 0.1 / (fabs(torus->radius) + torus->minor)};
    }
    const Vec3 first = analytic_offset(a, point).normal, second = analytic_offset(b, point).normal;
    if (vec3_dot(first, second) <= 0)
        return (TouchCondition){0};
    const Vec3 normal = vec3_unit(vec3_add(first, second));
    const Vec3 x = vec3_perpendicular(normal), y = vec3_cross(normal, x);
    const Vec3 by_x = vec3_sub(analytic_bend(a, point, x), analytic_bend(b, point, x));
    const Vec3 by_y = vec3_sub(analytic_bend(a, point, y), analytic_bend(b, point, y));
    const double xx = vec3_dot(by_x, x), xy = vec3_dot(by_x, y), yy = vec3_dot(by_y, y);
    const double sign = xx + yy < 0 ? -1 : 1, angle = atan2(2 * sign * xy, sign * (xx - yy)) / 2;
    const double curvature = (xx + yy) / 2 + sign * hypot((xx - yy) / 2, xy);
    if (curvature == 0)
        return (TouchCondition){0};
    const Vec3 direction = vec3_add_scaled(vec3_scale(x, cos(angle)), sin(angle), y);
    return (TouchCondition){.direction = direction,
                            .distance = -vec3_dot(direction, vec3_sub(first, second)) / curvature,
                            .curvature = fabs(curvature)};
}

static Vec3 step_of(const Meeting *meeting, Vec3 point, Vec3 start) {
    const Offset a = analytic_offset(meeting->surfaces[0], point);
    if (!meeting->surfaces[1])
        return vec3_scale(a.normal, -a.distance);
    const Offset b = analytic_offset(meeting->surfaces[1], point);
    if (meeting->kind == MEETING_TOUCHING) {
        const TouchCondition touch = meeting_touch(meeting, point);
        return vec3_add_scaled(vec3_scale(touch.direction, touch.distance),
                               -(a.distance + b.distance) / 4, vec3_add(a.normal, b.normal));
    }
    SmallSystem system = {.size = 3};
    small_add_vec3(&system, a.normal, -a.distance);
    small_add_vec3(&system, b.normal, -b.distance);
    const bool loose = meeting->kind == MEETING_LOOSE;
    Vec3 back = {0};
    if (loose) { /* within the surfaces only */
        const Vec3 normal = vec3_unit(vec3_add(a.normal, b.normal));
        back = vec3_sub(start, point);
        back = vec3_add_scaled(back, -vec3_dot(back, normal), normal);
    }
    small_add_damping(&system, loose ? LOOSE_DAMPING : CROSSING_DAMPING, back);
    return small_solve_vec3(&system);
}

Vec3 meeting_project(const Meeting *meeting, Vec3 point) {
    const Vec3 start = point;
    double first = 0;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        const Vec3 step = step_of(meeting, point, start);
        const double length = vec3_norm(step);
        if (!isfinite(length))
            return start;
        point = vec3_add(point, step);
        first = i == 0 ? length : first;
        if (length <= 1e-9 * first + 1e-15 * vec3_norm(point))
            break;
    }
    return point;
}

bool meeting_is_near(const Meeting *meeting, Vec3 point, double reach, double gap, Vec3 *moved) {
    *moved = meeting_project(meeting, point);
    if (!(meeting_gap(meeting, *moved) <= gap))
        return false;
    /* At a shallow crossing the surfaces are too alike for a mesh to show where it lies. */
    const bool vague = meeting->kind == MEETING_CROSSING &&
                       fabs(analytic_distance(meeting->surfaces[0], point) -
                            analytic_distance(meeting->surfaces[1], point)) <= VAGUE_GAPS * gap;
    return vec3_distance(*moved, point) <= (vague ? VAGUE_REACHES : 1) * reach;
}

Vec3 meeting_touch_point(const Meeting *meeting, Vec3 point) {
    const Analytic *a = meeting->surfaces[0], *b = meeting->surfaces[1];
    for (int i = 0; i < NEWTON_STEPS; i++) {
        const Offset first = analytic_offset(a, point), second = analytic_offset(b, point);
        const Vec3 normal = vec3_unit(vec3_add(first.normal, second.normal));
        const Vec3 x = vec3_perpendicular(normal), tangents[2] = {x, vec3_cross(normal, x)};
        SmallSystem system = {.size = 2};
        for (int k = 0; k < 2; k++) {
            const Vec3 bend = vec3_sub(analytic_bend(a, point, tangents[k]),
                                       analytic_bend(b, point, tangents[k]));
            small_add(&system, (double[SMALL_MAX]){vec3_dot(bend, x), vec3_dot(bend, tangents[1])},
                      vec3_dot(tangents[k], vec3_sub(second.normal, first.normal)));
        }
        double step[SMALL_MAX] = {0};
        small_solve(&system, 0, step);
        point = vec3_add_scaled(vec3_add_scaled(point, step[0], x), step[1], tangents[1]);
        point = vec3_add_scaled(point, -(first.distance + second.distance) / 2, normal);
    }
    return point;
}

double meeting_gap(const Meeting *meeting, Vec3 point) {
    const double first = fabs(analytic_distance(meeting->surfaces[0], point));
    return meeting->surfaces[1]
               ? max_double(first, fabs(analytic_distance(meeting->surfaces[1], point)))
               : first;
}
