#include "fit/trim/loop_curves.h"

#include "base/kdtree.h"

enum { AROUND = 24 };
/* A vertex's leeway is used twice, to drop vertices and to round corners, and by both of two
 * borders that face each other: these are its shares of the distance to a point and to a border. */
static const double POINT_SHARE = 0.4, BORDER_SHARE = 0.2;
static const double LEAST_LEEWAY = 0.01, MOST_LEEWAY = 1; /* in cells */
/* The nearest vertex of a border may be this much further than the border itself. */
static const double VERTEX_SPACING = 0.5;

typedef struct {
    const Vec3 *vertices;
    size_t count;
    const double *leeway;
    bool *kept, *sharp;
} Polygon;

static double segment_distance(Vec3 point, Vec3 a, Vec3 b) {
    const Vec3 along = vec3_sub(b, a), offset = vec3_sub(point, a);
    const double share = clamp(vec3_dot(offset, along) / (vec3_dot(along, along) + 1e-100), 0, 1);
    return vec3_distance(offset, vec3_scale(along, share));
}

static double side_distance(const MeasuredRegion *region, Vec3 at) {
    return min_double(min_double(at.x, (double)region->cells[0] - at.x),
                      min_double(at.y, (double)region->cells[1] - at.y));
}

/* To the nearest vertex of another polygon, or of this one that is reached only by a detour.
 * `along` has each vertex's distance from its polygon's start, and `length` is this polygon's. */
static double border_distance(const KdTree *tree, const Contours *contours, size_t polygon,
                              const double *along, double length, size_t vertex) {
    Neighbour found[AROUND];
    const size_t count = kdtree_nearest(tree, contours->vertices[vertex], AROUND, found);
    for (size_t k = 1; k < count; k++) {
        const size_t other = found[k].index;
        const double way = fabs(along[other] - along[vertex]);
        const double distance = sqrt(found[k].squared_distance);
        if (other < contours->starts[polygon] || other >= contours->starts[polygon + 1] ||
            min_double(way, length - way) > 2 * distance)
            return distance - VERTEX_SPACING;
    }
    return min_double(sqrt(found[count - 1].squared_distance), length / 8);
}

static bool find_leeway(const MeasuredRegion *region, const Contours *contours, double *along,
                        double *leeway) {
    const Vec3 *vertices = contours->vertices;
    KdTree borders = {0}, feet = {0};
    const bool built =
        kdtree_create(&borders, (const double *)vertices, contours->starts[contours->count], 3) &&
        kdtree_create(&feet, region->feet, region->foot_count, 2);
    for (size_t n = 0; built && n < contours->count; n++) {
        const size_t first = contours->starts[n], last = contours->starts[n + 1] - 1;
        for (size_t i = first; i < last; i++)
            along[i + 1] = along[i] + vec3_distance(vertices[i], vertices[i + 1]);
        const double length = along[last] + vec3_distance(vertices[last], vertices[first]);
        for (size_t i = first; i <= last; i++) {
            Neighbour foot = {0};
            kdtree_nearest(&feet, vertices[i], 1, &foot);
            const double border = border_distance(&borders, contours, n, along, length, i);
            leeway[i] =
                clamp(min_double(POINT_SHARE * sqrt(foot.squared_distance), BORDER_SHARE * border),
                      LEAST_LEEWAY, MOST_LEEWAY);
        }
    }
    kdtree_free(&borders);
    kdtree_free(&feet);
    return built;
}

/* Where the border meets a side of the lattice, leaves it, or turns into the next. */
static void mark_corners(const MeasuredRegion *region, const Polygon *polygon) {
    const size_t count = polygon->count;
    for (size_t i = 0; i < count; i++) {
        const Vec3 at = polygon->vertices[i];
        const Vec3 before = vec3_sub(at, polygon->vertices[(i + count - 1) % count]);
        const Vec3 after = vec3_sub(polygon->vertices[(i + 1) % count], at);
        polygon->kept[i] = polygon->sharp[i] =
            side_distance(region, at) == 0 && vec3_cross(before, after).z != 0;
    }
}

/* Douglas and Peucker's method, from left to right. The first vertex stays. */
static void drop_vertices(const Polygon *polygon) {
    const size_t count = polygon->count;
    polygon->kept[0] = true;
    for (size_t from = 0; from < count;) {
        size_t to = from + 1, farthest = from;
        while (to < count && !polygon->kept[to])
            to++;
        double worst = 0;
        bool exceeded = to - from > count / 2; /* a loop keeps three vertices */
        for (size_t i = from + 1; i < to; i++) {
            const double distance = segment_distance(polygon->vertices[i], polygon->vertices[from],
                                                     polygon->vertices[to % count]);
            exceeded |= distance > polygon->leeway[i];
            farthest = distance > worst ? i : farthest;
            worst = max_double(worst, distance);
        }
        if (exceeded && farthest > from)
            polygon->kept[farthest] = true;
        else
            from = to;
    }
}

static size_t kept_beside(const Polygon *polygon, size_t index, size_t step) {
    do
        index = (index + step) % polygon->count;
    while (!polygon->kept[index]);
    return index;
}

/* How long the control polygon's legs may be at a vertex, for the curve to stay near it. */
static double longest_leg(const Polygon *polygon, size_t index) {
    const Vec3 *vertices = polygon->vertices, at = vertices[index];
    const Vec3 before = vertices[kept_beside(polygon, index, polygon->count - 1)];
    const Vec3 after = vertices[kept_beside(polygon, index, 1)];
    const double turn =
        vec3_distance(vec3_unit(vec3_sub(at, before)), vec3_unit(vec3_sub(after, at)));
    return polygon->sharp[index] ? INFINITY : 6 * polygon->leeway[index] / (turn + 1e-9);
}

typedef struct {
    Vec3 at;
    bool sharp;
} Control;

/* The kept vertices, with more points on the legs that are too long. Returns how many. */
static size_t list_controls(const Polygon *polygon, Control *controls) {
    size_t count = 0, from = 0;
    do {
        const size_t to = kept_beside(polygon, from, 1);
        const Vec3 start = polygon->vertices[from], leg = vec3_sub(polygon->vertices[to], start);
        const double first = min_double(longest_leg(polygon, from) / vec3_norm(leg), 1);
        const double last = min_double(longest_leg(polygon, to) / vec3_norm(leg), 1);
        controls[count++] = (Control){start, polygon->sharp[from]};
        if (first + last < 0.8) {
            controls[count++] = (Control){vec3_add_scaled(start, first, leg), false};
            controls[count++] = (Control){vec3_add_scaled(start, 1 - last, leg), false};
        } else if (first < 1 || last < 1 || polygon->sharp[from] || polygon->sharp[to]) {
            controls[count++] =
                (Control){vec3_add_scaled(start, first / (first + last), leg), false};
        }
        from = to;
    } while (from != 0);
    return count;
}

/* The curve starts at a corner, or else in the middle of a leg. A control point's knot interval is
 * its shorter leg, and none at a corner. */
static bool make_curve(const Control *controls, size_t count, Curve *curve) {
    size_t start = 0;
    while (start + 1 < count && !controls[start].sharp)
        start++;
    const bool smooth = !controls[start].sharp;
    if (!curve_create(curve, 2, 2, count + 1 + smooth))
        return false;
    const Vec3 end =
        smooth ? vec3_scale(vec3_add(controls[start].at, controls[0].at), 0.5) : controls[start].at;
    const size_t last = curve->count - 1;
    for (size_t i = 0; i <= last; i++)
        vec3_store(i == 0 || i == last ? end : controls[(start + i) % count].at,
                   curve->control + 2 * i, 2);
    for (size_t i = 1; i < last; i++) {
        const Vec3 at = curve_control(curve, i);
        const double leg = min_double(vec3_distance(at, curve_control(curve, i - 1)),
                                      vec3_distance(at, curve_control(curve, i + 1)));
        curve->knots[i + 2] = curve->knots[i + 1] + (controls[(start + i) % count].sharp ? 0 : leg);
    }
    const double length = curve->knots[last + 1];
    for (size_t i = 0; i <= last + 3; i++)
        curve->knots[i] = i > last ? 1 : curve->knots[i] / length;
    curve->closed = true;
    return true;
}

bool loop_curves_make(const MeasuredRegion *region, const Contours *contours, Curve *curves) {
    const size_t total = contours->starts[contours->count];
    Scratch scratch = {0};
    double *along = SCRATCH(&scratch, double, total), *leeway = SCRATCH(&scratch, double, total);
    bool *kept = SCRATCH(&scratch, bool, total), *sharp = SCRATCH(&scratch, bool, total);
    Control *controls = SCRATCH(&scratch, Control, 3 * total);
    bool done = !scratch.failed && find_leeway(region, contours, along, leeway);
    for (size_t n = 0; done && n < contours->count; n++) {
        const size_t first = contours->starts[n];
        const Polygon polygon = {.vertices = contours->vertices + first,
                                 .count = contours->starts[n + 1] - first,
                                 .leeway = leeway + first,
                                 .kept = kept + first,
                                 .sharp = sharp + first};
        mark_corners(region, &polygon);
        drop_vertices(&polygon);
        done = make_curve(controls, list_controls(&polygon, controls), curves + n);
    }
    scratch_free(&scratch);
    return done;
}
