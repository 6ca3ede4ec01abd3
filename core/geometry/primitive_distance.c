#include "geometry/primitive_distance.h"

#include "geometry/analytic/arc.h"
#include "geometry/analytic/ellipse.h"

static void line_distances(const Line *line, double probe, const Scan *scan, double *parameters,
                           double *distances) {
    const double length = vec3_distance(line->start, line->end);
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), line->start);
        parameters[i] = clamp(vec3_dot(offset, line->direction), 0, length);
        const double distance = vec3_norm(vec3_add_scaled(offset, -parameters[i], line->direction));
        const bool is_right = scan->dim == 2 && vec3_cross(line->direction, offset).z < 0;
        distances[i] = (is_right ? -distance : distance) - probe;
    }
}

static void circle_distances(const Circle *circle, double probe, const Scan *scan,
                             double *parameters, double *distances) {
    Arc arc = arc_of_circle(circle);
    arc.radius += probe;
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 point = scan_point(scan, i), offset = vec3_sub(point, arc.center);
        const double excess = vec3_norm(vec3_cross(offset, arc.normal)) - arc.radius;
        const double height = vec3_dot(offset, arc.normal);
        double angle = arc_angle(&arc, point), distance = sqrt(excess * excess + height * height);
        if (angle > arc.sweep) {
            angle = angle - arc.sweep < 2 * PI - angle ? arc.sweep : 0;
            distance = vec3_distance(point, arc_point(&arc, angle));
        }
        parameters[i] = arc.reversed ? arc.sweep - angle : angle;
        distances[i] = copysign(distance, excess);
    }
}

static void ellipse_distances(const Ellipse *ellipse, double probe, const Scan *scan,
                              double *parameters, double *distances) {
    const EllipseSpan span = ellipse_span(ellipse);
    const double sweep = fabs(span.sweep);
    const Vec3 minor_axis = vec3_cross(ellipse->normal, ellipse->major_axis);
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 point = scan_point(scan, i), offset = vec3_sub(point, ellipse->center);
        const EllipseFoot foot =
            ellipse_foot(ellipse->major_radius, ellipse->minor_radius,
                         vec3_dot(offset, ellipse->major_axis), vec3_dot(offset, minor_axis));
        const double excess = foot.distance - probe, height = vec3_dot(offset, ellipse->normal);
        const double turn = copysign(1, span.sweep) * (atan2(foot.sine, foot.cosine) - span.first);
        const double along = turn - 2 * PI * floor(turn / (2 * PI));
        double distance = sqrt(excess * excess + height * height);
        parameters[i] = along <= sweep ? along : along - sweep < 2 * PI - along ? sweep : 0;
        if (along > sweep && probe == 0)
            distance = vec3_distance(point, parameters[i] > 0 ? ellipse->end : ellipse->start);
        distances[i] = copysign(distance, excess);
    }
}

/* The angle, give or take whole turns, that is nearest to the middle of a range. */
static double angle_near(double angle, const double range[2]) {
    const double middle = (range[0] + range[1]) / 2;
    return middle + remainder(angle - middle, 2 * PI);
}

/* A surface's own axes. */
typedef struct {
    Vec3 origin, x, z;
} Frame;

static Frame frame_of(const Model *model) {
    if (model->type == MODEL_PLANE)
        return (Frame){model->plane.point, model->plane.x_axis, model->plane.normal};
    if (model->type == MODEL_SPHERE)
        return (Frame){model->sphere.center, {1, 0, 0}, {0, 0, 1}};
    if (model->type == MODEL_TORUS)
        return (Frame){model->torus.center, vec3_perpendicular(model->torus.direction),
                       model->torus.direction};
    const bool is_cone = model->type == MODEL_CONE;
    const Vec3 axis = is_cone ? model->cone.direction : model->cylinder.direction;
    return (Frame){is_cone ? model->cone.apex : model->cylinder.point, vec3_perpendicular(axis),
                   axis};
}

/* `p` is in the model's frame, and `slope` holds the cosine and sine of a cone's half angle. */
static double surface_distance(const Model *model, const double slope[2], Vec3 p, double uv[2]) {
    if (model->type == MODEL_PLANE) {
        vec3_store(p, uv, 2);
        return p.z;
    }
    const double radius = sqrt(p.x * p.x + p.y * p.y);
    uv[0] = atan2(p.y, p.x);
    if (model->type == MODEL_SPHERE) {
        uv[1] = atan2(p.z, radius);
        return vec3_norm(p) - model->sphere.radius;
    }
    if (model->type == MODEL_CYLINDER) {
        uv[1] = p.z;
        return radius - model->cylinder.radius;
    }
    if (model->type == MODEL_TORUS) {
        const double excess = radius - model->torus.major_radius;
        uv[0] = angle_near(uv[0], model->torus.extent[0]);
        uv[1] = angle_near(atan2(p.z, excess), model->torus.extent[1]);
        return sqrt(excess * excess + p.z * p.z) - model->torus.minor_radius;
    }
    const double side = p.z * slope[0] + radius * slope[1];
    uv[1] = max_double(0, side * slope[0]);
    return side < 0 ? vec3_norm(p) : radius * slope[0] - p.z * slope[1];
}

static void surface_distances(const Model *model, const Scan *scan, double *parameters,
                              double *distances) {
    const Frame frame = frame_of(model);
    const Vec3 y = vec3_cross(frame.z, frame.x);
    const double angle = model->type == MODEL_CONE ? model->cone.half_angle : 0;
    const double slope[2] = {cos(angle), sin(angle)};
    for (size_t i = 0; i < scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(scan, i), frame.origin);
        const Vec3 p = {vec3_dot(offset, frame.x), vec3_dot(offset, y), vec3_dot(offset, frame.z)};
        distances[i] = surface_distance(model, slope, p, parameters + 2 * i) - model->probe_offset;
    }
}

void primitive_distances(const Model *model, const Scan *scan, double *parameters,
                         double *distances) {
    if (model->type == MODEL_LINE)
        line_distances(&model->line, model->probe_offset, scan, parameters, distances);
    else if (model->type == MODEL_CIRCLE)
        circle_distances(&model->circle, model->probe_offset, scan, parameters, distances);
    else if (model->type == MODEL_ELLIPSE)
        ellipse_distances(&model->ellipse, model->probe_offset, scan, parameters, distances);
    else
        surface_distances(model, scan, parameters, distances);
}
