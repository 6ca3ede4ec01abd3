#include "fit/primitive/extent.h"

#include "geometry/analytic/arc.h"
#include "geometry/analytic/ellipse.h"

enum { ANGLE_BINS = 720, RECTANGLE_TURNS = 45, RECTANGLE_POINTS = 2000 };

/* The points that a model reaches over. */
typedef struct {
    const Scan *scan;
    const bool *outliers;
} Cover;

static bool covers(const Cover *cover, size_t index) {
    return !cover->outliers || !cover->outliers[index];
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

static void cover_line(const Cover *cover, Line *line) {
    double extent[2];
    find_extent(cover, 1, line->point, line->direction, extent);
    line->start = vec3_add_scaled(line->point, extent[0], line->direction);
    line->end = vec3_add_scaled(line->point, extent[1], line->direction);
}

static double set_rectangle(const Cover *cover, size_t stride, Vec3 x_axis, Plane *plane) {
    plane->x_axis = x_axis;
    find_extent(cover, stride, plane->point, x_axis, plane->extent[0]);
    find_extent(cover, stride, plane->point, vec3_cross(plane->normal, x_axis), plane->extent[1]);
    return (plane->extent[0][1] - plane->extent[0][0]) *
           (plane->extent[1][1] - plane->extent[1][0]);
}

/* The principal axes of a square patch are arbitrary, so other turns of the rectangle are tried. */
static void cover_plane(const Cover *cover, Plane *plane) {
    const Vec3 x = vec3_perpendicular(plane->normal), y = vec3_cross(plane->normal, x);
    const size_t stride = cover->scan->count / RECTANGLE_POINTS + 1;
    Vec3 best = plane->x_axis;
    double least = set_rectangle(cover, stride, best, plane);
    for (int i = 0; i < RECTANGLE_TURNS; i++) {
        const double turn = PI / 2 * i / RECTANGLE_TURNS;
        const Vec3 x_axis = vec3_add_scaled(vec3_scale(x, cos(turn)), sin(turn), y);
        const double area = set_rectangle(cover, stride, x_axis, plane);
        if (area < least) {
            least = area;
            best = x_axis;
        }
    }
    set_rectangle(cover, 1, best, plane);
}

/* The angles of the points about a centre. */
typedef struct {
    double low[ANGLE_BINS], high[ANGLE_BINS]; /* of each bin; low > high in an empty one */
    double previous, turning;                 /* from point to point, in all */
} Angles;

static void angles_clear(Angles *angles) {
    for (size_t bin = 0; bin < ANGLE_BINS; bin++) {
        angles->low[bin] = INFINITY;
        angles->high[bin] = -INFINITY;
    }
    angles->previous = NAN;
    angles->turning = 0;
}

/* From 0 to 2 pi. */
static void angles_add(Angles *angles, double angle) {
    if (isnan(angle))
        return;
    const size_t bin = min_size((size_t)(angle / (2 * PI) * ANGLE_BINS), ANGLE_BINS - 1);
    angles->low[bin] = min_double(angles->low[bin], angle);
    angles->high[bin] = max_double(angles->high[bin], angle);
    angles->turning += isnan(angles->previous) ? 0 : remainder(angle - angles->previous, 2 * PI);
    angles->previous = angle;
}

/* The points cover only a range if one gap between them is over half a turn, or stands out. */
static bool angles_range(const Angles *angles, double range[2]) {
    double previous = -INFINITY, widest = 0, second = 2 * PI / ANGLE_BINS, start = 0;
    for (size_t bin = 0; bin < ANGLE_BINS; bin++)
        previous = max_double(previous, angles->high[bin] - 2 * PI);
    for (size_t bin = 0; bin < ANGLE_BINS; bin++) {
        if (angles->low[bin] > angles->high[bin])
            continue;
        const double gap = angles->low[bin] - previous;
        second = max_double(second, min_double(gap, widest));
        start = gap > widest ? angles->low[bin] : start;
        widest = max_double(widest, gap);
        previous = angles->high[bin];
    }
    const bool is_partial = widest > 0.99 * PI || widest > 2.5 * second;
    range[0] = is_partial ? start : -PI;
    range[1] = is_partial ? start + 2 * PI - widest : PI;
    return is_partial;
}

static void cover_circle(const Cover *cover, Circle *circle) {
    const Arc arc = arc_of_circle(circle);
    Angles angles;
    angles_clear(&angles);
    for (size_t i = 0; i < cover->scan->count; i++)
        if (covers(cover, i))
            angles_add(&angles, arc_angle(&arc, scan_point(cover->scan, i)));
    double range[2];
    if (!(circle->is_arc = angles_range(&angles, range)))
        return;
    circle->start = arc_point(&arc, range[angles.turning < 0]);
    circle->middle = arc_point(&arc, (range[0] + range[1]) / 2);
    circle->end = arc_point(&arc, range[angles.turning >= 0]);
}

static void cover_ellipse(const Cover *cover, Ellipse *ellipse) {
    Angles angles;
    angles_clear(&angles);
    for (size_t i = 0; i < cover->scan->count; i++)
        if (covers(cover, i))
            angles_add(&angles, ellipse_parameter(ellipse, scan_point(cover->scan, i)));
    double range[2];
    if (!(ellipse->is_arc = angles_range(&angles, range)))
        return;
    ellipse->start = ellipse_point(ellipse, range[angles.turning < 0]);
    ellipse->middle = ellipse_point(ellipse, (range[0] + range[1]) / 2);
    ellipse->end = ellipse_point(ellipse, range[angles.turning >= 0]);
}

static void cover_torus(const Cover *cover, Torus *torus) {
    Angles angles[2];
    angles_clear(&angles[0]);
    angles_clear(&angles[1]);
    const Vec3 x = vec3_perpendicular(torus->direction), y = vec3_cross(torus->direction, x);
    for (size_t i = 0; i < cover->scan->count; i++) {
        const Vec3 p = vec3_sub(scan_point(cover->scan, i), torus->center);
        const double across = vec3_norm(vec3_cross(p, torus->direction));
        const double uv[2] = {atan2(vec3_dot(p, y), vec3_dot(p, x)),
                              atan2(vec3_dot(p, torus->direction), across - torus->major_radius)};
        for (int axis = 0; axis < 2 && covers(cover, i); axis++)
            angles_add(&angles[axis], uv[axis] < 0 ? uv[axis] + 2 * PI : uv[axis]);
    }
    angles_range(&angles[0], torus->extent[0]);
    angles_range(&angles[1], torus->extent[1]);
}

static void cover_cylinder(const Cover *cover, Cylinder *cylinder) {
    double extent[2];
    find_extent(cover, 1, cylinder->point, cylinder->direction, extent);
    cylinder->point =
        vec3_add_scaled(cylinder->point, (extent[0] + extent[1]) / 2, cylinder->direction);
    cylinder->extent[1] = (extent[1] - extent[0]) / 2;
    cylinder->extent[0] = -cylinder->extent[1];
}

/* The face reaches as far as the nearest points do, measured along its side. */
static void cover_cone(const Cover *cover, Cone *cone) {
    const double cosine = cos(cone->half_angle), sine = sin(cone->half_angle);
    cone->extent[0] = INFINITY;
    for (size_t i = 0; i < cover->scan->count; i++) {
        const Vec3 offset = vec3_sub(scan_point(cover->scan, i), cone->apex);
        const double side = vec3_dot(offset, cone->direction) * cosine +
                            vec3_norm(vec3_cross(offset, cone->direction)) * sine;
        if (covers(cover, i)) {
            cone->extent[0] = min_double(cone->extent[0], max_double(0, side * cosine));
            cone->extent[1] = max_double(cone->extent[1], side * cosine);
        }
    }
}

void extent_fit(Model *model, const Scan *scan, const bool *outliers) {
    const Cover cover = {scan, outliers};
    if (model->type == MODEL_LINE)
        cover_line(&cover, &model->line);
    else if (model->type == MODEL_CIRCLE)
        cover_circle(&cover, &model->circle);
    else if (model->type == MODEL_PLANE)
        cover_plane(&cover, &model->plane);
    else if (model->type == MODEL_CYLINDER)
        cover_cylinder(&cover, &model->cylinder);
    else if (model->type == MODEL_CONE)
        cover_cone(&cover, &model->cone);
    else if (model->type == MODEL_ELLIPSE)
        cover_ellipse(&cover, &model->ellipse);
    else if (model->type == MODEL_TORUS)
        cover_torus(&cover, &model->torus);
}
