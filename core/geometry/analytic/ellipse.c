#include "geometry/analytic/ellipse.h"

enum { MOST_STEPS = 60 };

/* For radii 1 >= b and x, y >= 0, the foot has cos t = x / (u + 1 - b^2) and sin t = b y / u at the
 * one u > 0 that makes them a unit vector. The reciprocal of their norm is concave and nearly
 * linear in u, so Newton's method climbs to it from below. */
static void quadrant_foot(double b, double x, double y, double *cosine, double *sine) {
    const double focal = 1 - b * b;
    double u = max_double(b * y, x - focal);
    if (u < 1e-100) { /* on the major axis, within the evolute */
        *cosine = focal > 0 ? min_double(1, x / focal) : 1;
        *sine = sqrt(1 - *cosine * *cosine);
        return;
    }
    for (int step = 0; step < MOST_STEPS; step++) {
        const double c = x / (u + focal), s = b * y / u, norm = sqrt(c * c + s * s);
        *cosine = c / norm;
        *sine = s / norm;
        if (!(norm > 1 + 1e-15))
            break;
        u += (norm - 1) * norm * norm / (c * c / (u + focal) + s * s / u);
    }
}

EllipseFoot ellipse_foot(double a, double b, double x, double y) {
    double cosine, sine;
    if (a >= b)
        quadrant_foot(b / a, fabs(x) / a, fabs(y) / a, &cosine, &sine);
    else
        quadrant_foot(a / b, fabs(y) / b, fabs(x) / b, &sine, &cosine);
    EllipseFoot foot = {.cosine = copysign(cosine, x), .sine = copysign(sine, y)};
    foot.normal = vec3_unit((Vec3){b * foot.cosine, a * foot.sine, 0});
    foot.distance = foot.normal.x * (x - a * foot.cosine) + foot.normal.y * (y - b * foot.sine);
    return foot;
}

Vec3 ellipse_point(const Ellipse *ellipse, double t) {
    const Vec3 minor_axis = vec3_cross(ellipse->normal, ellipse->major_axis);
    const Vec3 along = vec3_scale(ellipse->major_axis, ellipse->major_radius * cos(t));
    return vec3_add(ellipse->center,
                    vec3_add_scaled(along, ellipse->minor_radius * sin(t), minor_axis));
}

static double within_a_turn(double angle) {
    return angle < 0 ? angle + 2 * PI : angle;
}

double ellipse_parameter(const Ellipse *ellipse, Vec3 point) {
    const Vec3 offset = vec3_sub(point, ellipse->center);
    const EllipseFoot foot = ellipse_foot(
        ellipse->major_radius, ellipse->minor_radius, vec3_dot(offset, ellipse->major_axis),
        vec3_dot(offset, vec3_cross(ellipse->normal, ellipse->major_axis)));
    return within_a_turn(atan2(foot.sine, foot.cosine));
}

EllipseSpan ellipse_span(const Ellipse *ellipse) {
    if (!ellipse->is_arc)
        return (EllipseSpan){.sweep = 2 * PI};
    const double first = ellipse_parameter(ellipse, ellipse->start);
    const double middle = within_a_turn(ellipse_parameter(ellipse, ellipse->middle) - first);
    const double sweep = within_a_turn(ellipse_parameter(ellipse, ellipse->end) - first);
    return (EllipseSpan){.first = first, .sweep = middle <= sweep ? sweep : sweep - 2 * PI};
}
