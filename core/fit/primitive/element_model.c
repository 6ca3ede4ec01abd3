/* A fitted element as a model, with the extent that its points cover. */
#include "fit/primitive/element.h"

#include "geometry/analytic/arc.h"

enum { ANGLE_BINS = 720, RECTANGLE_TURNS = 45, RECTANGLE_POINTS = 2000 };

/* The points that a model reaches over. */
typedef struct {
    const Scan *scan;
    const bool *outliers;
} Cover;

static bool covers(const Cover *cover, size_t index) {
    return !cover->outliers || !cover->outliers[index];
}

/* The one of two opposite directions whose largest coordinate is positive. */
static Vec3 upright(Vec3 v) {
    const double x = fabs(v.x), y = fabs(v.y), z = fabs(v.z);
    const double largest = z >= x && z >= y ? v.z : y >= x ? v.y : v.x;
    return vec3_add_scaled((Vec3){0}, largest < 0 ? -1 : 1, v);
}

static void find_extent(const Cover *cover, size_t stride, Vec3 origin, Vec3 direction,
                        double extent[2]) {
    extent[0] = INFINITY;
    extent[1] = -INFINITY;
    for (size_t i = 0; i < cover->scan->count; i += stride)
        if (covers(cover, i)) {
            const double along = vec3_dot(vec3_sub(scan_point(cover->scan, i), origin), direction);
            extent[0] = min_double(extent[0], along);
            extent[1] = max_double(extent[1], along);
        }
}

static Line line_of(const Element *element, const Cover *cover) {
    size_t first = 0, last = cover->scan->count - 1;
    while (!covers(cover, first))
        first++;
    while (!covers(cover, last))
        last--;
    const Vec3 travel = vec3_sub(scan_point(cover->scan, last), scan_point(cover->scan, first));
    const double sense = vec3_dot(travel, element->axis) < 0 ? -1 : 1;
    Line line = {.point = element->origin,
                 .direction = vec3_add_scaled((Vec3){0}, sense, element->axis)};
    double extent[2];
    find_extent(cover, 1, line.point, line.direction, extent);
    line.start = vec3_add_scaled(line.point, extent[0], line.direction);
    line.end = vec3_add_scaled(line.point, extent[1], line.direction);
    return line;
}

static double set_rectangle(const Cover *cover, size_t stride, Vec3 x_axis, Plane *plane) {
    plane->x_axis = x_axis;
    find_extent(cover, stride, plane->point, x_axis, plane->extent[0]);
    find_extent(cover, stride, plane->point, vec3_cross(plane->normal, x_axis), plane->extent[1]);
    return (plane->extent[0][1] - plane->extent[0][0]) *
           (plane->extent[1][1] - plane->extent[1][0]);
}

/* The principal axes of a square patch are arbitrary, so other turns of the rectangle are tried. */
static Plane plane_of(const Element *element, const Cover *cover) {
    Plane plane = {.point = element->origin, .normal = upright(element->axis)};
    const Vec3 x = vec3_perpendicular(plane.normal), y = vec3_cross(plane.normal, x);
    const size_t stride = cover->scan->count / RECTANGLE_POINTS + 1;
    Vec3 best = element->radial;
    double least = set_rectangle(cover, stride, best, &plane);
    for (int i = 0; i < RECTANGLE_TURNS; i++) {
        const double turn = PI / 2 * i / RECTANGLE_TURNS;
        const Vec3 x_axis = vec3_add_scaled(vec3_scale(x, cos(turn)), sin(turn), y);
        const double area = set_rectangle(cover, stride, x_axis, &plane);
        if (area < least) {
            least = area;
            best = x_axis;
        }
    }
    set_rectangle(cover, 1, best, &plane);
    return plane;
}

/* The angles of the points about a circle. */
typedef struct {
    double low[ANGLE_BINS], high[ANGLE_BINS]; /* of each bin; low > high in an empty one */
    double turning;                           /* from point to point, in all */
} Angles;

static void find_angles(const Arc *arc, const Cover *cover, Angles *angles) {
    for (size_t bin = 0; bin < ANGLE_BINS; bin++) {
        angles->low[bin] = INFINITY;
        angles->high[bin] = -INFINITY;
    }
    angles->turning = 0;
    double previous = NAN;
    for (size_t i = 0; i < cover->scan->count; i++) {
        const double angle = arc_angle(arc, scan_point(cover->scan, i));
        if (!covers(cover, i) || isnan(angle))
            continue;
        const size_t bin = min_size((size_t)(angle / (2 * PI) * ANGLE_BINS), ANGLE_BINS - 1);
        angles->low[bin] = min_double(angles->low[bin], angle);
        angles->high[bin] = max_double(angles->high[bin], angle);
        angles->turning += isnan(previous) ? 0 : remainder(angle - previous, 2 * PI);
        previous = angle;
    }
}

/* The points cover only an arc if one gap between them is over half a turn, or stands out. */
static void find_arc(const Cover *cover, Circle *circle) {
    const Arc arc = arc_of_circle(circle);
    Angles angles;
    find_angles(&arc, cover, &angles);
    double previous = -INFINITY, widest = 0, second = 2 * PI / ANGLE_BINS, start = 0;
    for (size_t bin = 0; bin < ANGLE_BINS; bin++)
        previous = max_double(previous, angles.high[bin] - 2 * PI);
    for (size_t bin = 0; bin < ANGLE_BINS; bin++) {
        if (angles.low[bin] > angles.high[bin])
            continue;
        const double gap = angles.low[bin] - previous;
        second = max_double(second, min_double(gap, widest));
        start = gap > widest ? angles.low[bin] : start;
        widest = max_double(widest, gap);
        previous = angles.high[bin];
    }
    circle->is_arc = widest > 0.99 * PI || widest > 2.5 * second;
    if (!circle->is_arc)
        return;
    const double end = start + 2 * PI - widest;
    circle->start = arc_point(&arc, angles.turning < 0 ? end : start);
    circle->middle = arc_point(&arc, (start + end) / 2);
    circle->end = arc_point(&arc, angles.turning < 0 ? start : end);
}

static Cylinder cylinder_of(const Element *element, const Cover *cover, Vec3 center,
                            double radius) {
    Cylinder cylinder = {.direction = upright(element->axis), .radius = radius};
    double extent[2];
    find_extent(cover, 1, center, cylinder.direction, extent);
    cylinder.point = vec3_add_scaled(center, (extent[0] + extent[1]) / 2, cylinder.direction);
    cylinder.extent[1] = (extent[1] - extent[0]) / 2;
    cylinder.extent[0] = -cylinder.extent[1];
    return cylinder;
}

static Cone cone_of(const Element *element, const Cover *cover, Vec3 center, double radius) {
    const double growth = element->curvature < 0 ? -tan(element->angle) : tan(element->angle);
    Cone cone = {.apex = vec3_add_scaled(center, -radius / growth, element->axis),
                 .direction = vec3_add_scaled((Vec3){0}, growth < 0 ? -1 : 1, element->axis),
                 .half_angle = atan(fabs(growth))};
    /* The face reaches as far as the nearest points do, measured along its side. */
    const double cosine = cos(cone.half_angle), sine = sin(cone.half_angle);
    cone.extent[0] = INFINITY;
    for (size_t i = 0; i < cover->scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(cover->scan, i), cone.apex);
        const double side = vec3_dot(offset, cone.direction) * cosine +
                            vec3_norm(vec3_cross(offset, cone.direction)) * sine;
        if (covers(cover, i)) {
            cone.extent[0] = min_double(cone.extent[0], max_double(0, side * cosine));
            cone.extent[1] = max_double(cone.extent[1], side * cosine);
        }
    }
    return cone;
}

static Model round_model(const Element *element, const Cover *cover) {
    const Vec3 local = vec3_add_scaled(element->anchor, -1 / element->curvature, element->radial);
    const Vec3 center = vec3_add_scaled(element->origin, 1 / element->scale, local);
    const double radius = 1 / (fabs(element->curvature) * element->scale);
    if (element->kind == KIND_SPHERE)
        return (Model){.type = MODEL_SPHERE, .sphere = {center, radius}};
    if (element->kind == KIND_CYLINDER)
        return (Model){.type = MODEL_CYLINDER,
                       .cylinder = cylinder_of(element, cover, center, radius)};
    if (element->kind == KIND_CONE)
        return (Model){.type = MODEL_CONE, .cone = cone_of(element, cover, center, radius)};
    Circle circle = {.center = center, .normal = upright(element->axis), .radius = radius};
    find_arc(cover, &circle);
    return (Model){.type = MODEL_CIRCLE, .circle = circle};
}

Model element_model(const Element *element, const Scan *scan, const bool *outliers) {
    const Cover cover = {scan, outliers};
    Model model;
    if (element->kind == KIND_LINE)
        model = (Model){.type = MODEL_LINE, .line = line_of(element, &cover)};
    else if (element->kind == KIND_PLANE)
        model = (Model){.type = MODEL_PLANE, .plane = plane_of(element, &cover)};
    else
        model = round_model(element, &cover);
    model.dim = scan->dim;
    return model;
}
