#include "inspect/form/feature.h"

#include "geometry/analytic/ellipse.h"

#include <float.h>

void feature_aim(Feature *feature, Vec3 z) {
    const Vec3 y = vec3_cross(z, feature->x);
    feature->z = z;
    feature->y = vec3_norm(y) > 1e-3 ? vec3_unit(y) : vec3_perpendicular(z);
    feature->x = vec3_cross(feature->y, z);
}

static Feature placed(Vec3 origin, Vec3 x, Vec3 z, double radius, double second) {
    Feature feature = {.origin = origin, .x = x, .radius = radius, .second = second};
    feature_aim(&feature, z);
    return feature;
}

static Feature placed_line(const Line *line, int dim) {
    const Vec3 left = {-line->direction.y, line->direction.x, 0};
    return dim == 2 ? placed(line->point, line->direction, left, 0, 0)
                    : placed(line->point, (Vec3){0}, line->direction, 0, 0);
}

/* Among its points rather than at its apex, which may be far away. */
static Feature placed_cone(const Cone *cone) {
    const double height = (cone->extent[0] + cone->extent[1]) / 2;
    return placed(vec3_add_scaled(cone->apex, height, cone->direction), (Vec3){0}, cone->direction,
                  height * tan(cone->half_angle), cone->half_angle);
}

static Feature placed_model(const Model *m) {
    const Vec3 any = {1, 0, 0};
    switch (m->type) {
    case MODEL_LINE:
        return placed_line(&m->line, m->dim);
    case MODEL_CIRCLE:
        return placed(m->circle.center, any, m->circle.normal, m->circle.radius, 0);
    case MODEL_PLANE:
        return placed(m->plane.point, m->plane.x_axis, m->plane.normal, 0, 0);
    case MODEL_SPHERE:
        return placed(m->sphere.center, any, (Vec3){0, 0, 1}, m->sphere.radius, 0);
    case MODEL_CYLINDER:
        return placed(m->cylinder.point, any, m->cylinder.direction, m->cylinder.radius, 0);
    case MODEL_CONE:
        return placed_cone(&m->cone);
    case MODEL_ELLIPSE:
        return placed(m->ellipse.center, m->ellipse.major_axis, m->ellipse.normal,
                      m->ellipse.major_radius, m->ellipse.minor_radius);
    default:
        return placed(m->torus.center, any, m->torus.direction, m->torus.major_radius,
                      m->torus.minor_radius);
    }
}

Feature feature_of_model(const Model *model, double reach) {
    Feature feature = placed_model(model);
    feature.type = model->type;
    feature.dim = model->dim;
    feature.offset = model->probe_offset;
    feature.reach = reach;
    return feature;
}

static Cone cone_of(const Feature *f) {
    const double growth = tan(f->second);
    return (Cone){.apex = vec3_add_scaled(f->origin, -f->radius / growth, f->z),
                  .direction = vec3_add_scaled((Vec3){0}, growth < 0 ? -1 : 1, f->z),
                  .half_angle = atan(fabs(growth))};
}

static Ellipse ellipse_of(const Feature *f) {
    return (Ellipse){.center = f->origin,
                     .normal = f->z,
                     .major_axis = f->radius >= f->second ? f->x : f->y,
                     .major_radius = max_double(f->radius, f->second),
                     .minor_radius = min_double(f->radius, f->second)};
}

Model feature_model(const Feature *f) {
    Model model = {.type = f->type, .dim = f->dim, .probe_offset = f->offset};
    if (f->type == MODEL_LINE)
        model.line = (Line){.point = f->origin, .direction = f->dim == 2 ? f->x : f->z};
    else if (f->type == MODEL_CIRCLE)
        model.circle = (Circle){.center = f->origin, .normal = f->z, .radius = f->radius};
    else if (f->type == MODEL_PLANE)
        model.plane = (Plane){.point = f->origin, .normal = f->z, .x_axis = f->x};
    else if (f->type == MODEL_SPHERE)
        model.sphere = (Sphere){.center = f->origin, .radius = f->radius};
    else if (f->type == MODEL_CYLINDER)
        model.cylinder = (Cylinder){.point = f->origin, .direction = f->z, .radius = f->radius};
    else if (f->type == MODEL_CONE)
        model.cone = cone_of(f);
    else if (f->type == MODEL_ELLIPSE)
        model.ellipse = ellipse_of(f);
    else
        model.torus = (Torus){.center = f->origin,
                              .direction = f->z,
                              .major_radius = f->radius,
                              .minor_radius = f->second};
    return model;
}

Freedoms feature_freedoms(const Feature *feature) {
    const Freedoms across = FREEDOM(SHIFT_X) | FREEDOM(SHIFT_Y);
    const Freedoms tilts = FREEDOM(TURN_X) | FREEDOM(TURN_Y);
    const Freedoms sizes = FREEDOM(RADIUS) | FREEDOM(SECOND);
    switch (feature->type) {
    case MODEL_LINE:
        return feature->dim == 2 ? FREEDOM(SHIFT_Z) | FREEDOM(TURN_Y) : across | tilts;
    case MODEL_CIRCLE:
        return across | FREEDOM(RADIUS);
    case MODEL_PLANE:
        return FREEDOM(SHIFT_Z) | tilts;
    case MODEL_SPHERE:
        return across | FREEDOM(SHIFT_Z) | FREEDOM(RADIUS);
    case MODEL_CYLINDER:
        return across | tilts | FREEDOM(RADIUS);
    case MODEL_CONE:
        return across | tilts | sizes;
    case MODEL_ELLIPSE: { /* a circle has no major axis to turn */
        const bool is_round = fabs(feature->radius - feature->second) < 1e-6 * feature->radius;
        return across | sizes | (is_round ? 0 : FREEDOM(TURN_Z));
    }
    default:
        return across | FREEDOM(SHIFT_Z) | tilts | sizes;
    }
}

void feature_grow(Feature *feature, double distance) {
    const ModelType type = feature->type;
    if (type == MODEL_LINE || type == MODEL_PLANE)
        feature->origin = vec3_add_scaled(feature->origin, distance, feature->z);
    else if (type != MODEL_TORUS)
        feature->radius += type == MODEL_CONE ? distance / cos(feature->second) : distance;
    if (type == MODEL_TORUS || type == MODEL_ELLIPSE)
        feature->second += distance;
}

bool feature_is_proper(const Feature *feature) {
    const ModelType type = feature->type;
    if (type == MODEL_LINE || type == MODEL_PLANE)
        return true;
    return feature->radius > 0 &&
           (feature->second > 0 || (type != MODEL_TORUS && type != MODEL_ELLIPSE));
}

double feature_rounding(const Feature *feature) {
    return 4 * DBL_EPSILON * (feature->reach + fabs(feature->radius) + vec3_norm(feature->origin));
}

/* A distance with its derivatives in the point, which is in the frame, and in the sizes. */
typedef struct {
    double distance;
    Vec3 normal;
    double by_radius, by_second;
} Gauge;

static Gauge gauge_about_axis(const Feature *f, Vec3 p) {
    const double rho = sqrt(p.x * p.x + p.y * p.y), excess = rho - f->radius;
    const Vec3 out = rho > 0 ? (Vec3){p.x / rho, p.y / rho, 0} : (Vec3){0};
    if (f->type == MODEL_CONE) {
        const double c = cos(f->second), s = sin(f->second);
        return (Gauge){excess * c - p.z * s, {out.x * c, out.y * c, -s}, -c, -excess * s - p.z * c};
    }
    if (f->type == MODEL_TORUS) {
        const double tube = max_double(sqrt(excess * excess + p.z * p.z), DBL_MIN);
        const double c = excess / tube;
        return (Gauge){tube - f->second, {out.x * c, out.y * c, p.z / tube}, -c, -1};
    }
    return (Gauge){excess, out, -1, 0};
}

static Gauge gauge_at(const Feature *f, Vec3 p) {
    if (f->type == MODEL_PLANE || (f->type == MODEL_LINE && f->dim == 2))
        return (Gauge){p.z, {0, 0, 1}, 0, 0};
    if (f->type == MODEL_SPHERE)
        return (Gauge){vec3_norm(p) - f->radius, vec3_unit(p), -1, 0};
    if (f->type != MODEL_ELLIPSE)
        return gauge_about_axis(f, p);
    const EllipseFoot foot = ellipse_foot(f->radius, f->second, p.x, p.y);
    return (Gauge){foot.distance, foot.normal, -foot.normal.x * foot.cosine,
                   -foot.normal.y * foot.sine};
}

static Vec3 into_frame(const Feature *f, Vec3 point) {
    const Vec3 offset = vec3_sub(point, f->origin);
    return (Vec3){vec3_dot(offset, f->x), vec3_dot(offset, f->y), vec3_dot(offset, f->z)};
}

static Vec3 out_of_frame(const Feature *f, Vec3 v) {
    return vec3_add_scaled(vec3_add_scaled(vec3_scale(f->x, v.x), v.y, f->y), v.z, f->z);
}

double feature_distance(const Feature *feature, Vec3 point, double *slopes) {
    const Vec3 p = into_frame(feature, point);
    const Gauge gauge = gauge_at(feature, p);
    if (slopes) {
        vec3_store(vec3_scale(gauge.normal, -1), slopes + FREE_SHIFT_X, 3);
        vec3_store(vec3_cross(gauge.normal, p), slopes + FREE_TURN_X, 3);
        slopes[FREE_RADIUS] = gauge.by_radius;
        slopes[FREE_SECOND] = gauge.by_second;
    }
    return gauge.distance - feature->offset;
}

Vec3 feature_normal(const Feature *feature, Vec3 point) {
    return out_of_frame(feature, gauge_at(feature, into_frame(feature, point)).normal);
}

Motion feature_motion(const Feature *feature, const double step[FREE_COUNT]) {
    return (Motion){.shift = out_of_frame(feature, vec3_load(step + FREE_SHIFT_X, 3)),
                    .turn = out_of_frame(feature, vec3_load(step + FREE_TURN_X, 3)),
                    .radius = step[FREE_RADIUS],
                    .second = step[FREE_SECOND]};
}

Vec3 direction_turned(Vec3 v, Vec3 turn) {
    const Vec3 once = vec3_cross(turn, v);
    const Vec3 change = vec3_add_scaled(once, 0.5, vec3_cross(turn, once));
    return vec3_unit(vec3_add_scaled(v, 1 / (1 + vec3_dot(turn, turn) / 4), change));
}

Feature feature_stepped(const Feature *feature, const double step[FREE_COUNT]) {
    const Motion motion = feature_motion(feature, step);
    Feature next = *feature;
    next.origin = vec3_add(feature->origin, motion.shift);
    next.radius += motion.radius;
    next.second += motion.second;
    if (vec3_dot(motion.turn, motion.turn) > 0) {
        next.x = direction_turned(feature->x, motion.turn);
        feature_aim(&next, direction_turned(feature->z, motion.turn));
    }
    return next;
}
