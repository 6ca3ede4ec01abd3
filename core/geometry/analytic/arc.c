#include "geometry/analytic/arc.h"

static Arc arc_from(const Circle *circle, Vec3 radial) {
    const Vec3 y_axis = vec3_unit(vec3_cross(circle->normal, radial));
    return (Arc){.center = circle->center,
                 .normal = circle->normal,
                 .x_axis = vec3_cross(y_axis, circle->normal),
                 .y_axis = y_axis,
                 .radius = circle->radius,
                 .sweep = 2 * PI};
}

Arc arc_of_circle(const Circle *circle) {
    if (!circle->is_arc)
        return arc_from(circle, vec3_perpendicular(circle->normal));
    const Vec3 turn =
        vec3_cross(vec3_sub(circle->middle, circle->start), vec3_sub(circle->end, circle->middle));
    const bool reversed = vec3_dot(turn, circle->normal) < 0;
    Arc arc = arc_from(circle, vec3_sub(reversed ? circle->end : circle->start, circle->center));
    arc.sweep = arc_angle(&arc, reversed ? circle->start : circle->end);
    arc.reversed = reversed;
    return arc;
}

Vec3 arc_point(const Arc *arc, double angle) {
    const Vec3 radial =
        vec3_add_scaled(vec3_scale(arc->x_axis, cos(angle)), sin(angle), arc->y_axis);
    return vec3_add_scaled(arc->center, arc->radius, radial);
}

double arc_angle(const Arc *arc, Vec3 point) {
    const Vec3 offset = vec3_sub(point, arc->center);
    const double angle = atan2(vec3_dot(offset, arc->y_axis), vec3_dot(offset, arc->x_axis));
    return angle < 0 ? angle + 2 * PI : angle;
}
