#include "fit/solid/faces/edge_curve.h"

#include "linalg/band.h"

#include <stdlib.h>

enum { CONIC_SAMPLES = 25, SAMPLES_A_SPAN = 4, MOST_SPANS = (PATH_MOST_POINTS - 1) / 4 };

/* In tolerances: what a curve may add to the gap to count as the true one, and to be good enough;
 * and how far the rim of an open shell may leave its chain. */
#define TRUE_GAP 1e-4
#define GOOD_GAP 0.01
#define RIM_PLAY 0.4
/* A radius of so many times the chord is a straight line. */
#define STRAIGHT_RADIUS 1e3
/* Four times the squared ratio of its axes. */
#define SLIMMEST_ELLIPSE 0.01

static double path_gap(const EdgeTask *task, const EdgePath *path) {
    double gap = 0;
    for (size_t i = 0; i < path->count; i++)
        gap = max_double(gap, meeting_gap(&task->meeting, path->points[i]));
    return gap;
}

/* How far a point of a curve may be from the sample that it stands for. */
static double play_of(const EdgeTask *task) {
    if (!task->meeting.surfaces[1])
        return RIM_PLAY * task->tolerance;
    return task->meeting.kind == MEETING_LOOSE ? task->reach : task->tolerance;
}

static double conic_gap(const EdgeTask *task, const EdgePath *path, const BrepCurve *curve) {
    double gap = 0, last = 0;
    for (size_t i = 0; i < path->count; i++) {
        const double t = brep_curve_project(curve, path->points[i]);
        /* An arc that steps back would be taken the long way round. */
        if (i > 0 && curve->type != BREP_LINE && !(remainder(t - last, 2 * PI) > 0))
            return INFINITY;
        last = t;
        const Vec3 point = brep_curve_point(curve, t);
        const double away = vec3_distance(point, path->points[i]);
        if (!(away <= play_of(task)))
            return INFINITY;
        gap = max_double(gap, meeting_gap(&task->meeting, point));
        gap = i == 0 || i + 1 == path->count ? max_double(gap, away) : gap;
    }
    return gap;
}

static bool line_of(const EdgeTask *task, const EdgePath *path, BrepCurve *curve) {
    const Vec3 way = vec3_sub(task->ends[1], task->ends[0]);
    if (task->closed || vec3_norm(way) == 0)
        return false;
    *curve = brep_line(path->points[0], vec3_unit(way));
    return true;
}

static bool circle_through(Vec3 a, Vec3 b, Vec3 c, BrepCurve *curve) {
    const Vec3 u = vec3_sub(b, a), v = vec3_sub(c, a), normal = vec3_cross(u, v);
    const Vec3 mixed = vec3_add_scaled(vec3_scale(v, vec3_dot(u, u)), -vec3_dot(v, v), u);
    const Vec3 out = vec3_scale(vec3_cross(mixed, normal), 0.5 / vec3_dot(normal, normal));
    if (!(vec3_norm(out) < STRAIGHT_RADIUS * vec3_norm(v)))
        return false;
    *curve = brep_circle(vec3_add(a, out), vec3_unit(normal), vec3_norm(out));
    return true;
}

/* Faces about one axis meet in the circle through their vertex, which is known more exactly than
 * the path. A CAD system's cut can miss a circle that is even slightly off its faces. */
static bool coaxial_circle_of(const EdgeTask *task, const EdgePath *path, BrepCurve *curve) {
    for (int k = 0; k < 2 && task->meeting.surfaces[1]; k++) {
        const Analytic *round = task->meeting.surfaces[k];
        if (round->type == ANALYTIC_PLANE || round->type == ANALYTIC_SPHERE)
            continue;
        const double height = vec3_dot(vec3_sub(task->ends[0], round->origin), round->axis);
        const Vec3 centre = vec3_add_scaled(round->origin, height, round->axis);
        const Vec3 out = vec3_sub(task->ends[0], centre);
        const Vec3 turn = vec3_cross(out, vec3_sub(path->points[1 + path->count / 6], centre));
        *curve =
            brep_circle(centre, vec3_scale(round->axis, vec3_dot(turn, round->axis) < 0 ? -1 : 1),
                        vec3_norm(out));
        if (vec3_norm(out) > 0 && conic_gap(task, path, curve) <= TRUE_GAP * task->tolerance)
            return true;
    }
    return false;
}

static bool inner_circle_of(const EdgeTask *task, const EdgePath *path, BrepCurve *curve) {
    (void)task;
    const size_t sixth = (path->count - 1) / 6;
    return circle_through(path->points[sixth], path->points[3 * sixth], path->points[5 * sixth],
                          curve);
}

static bool pinned_circle_of(const EdgeTask *task, const EdgePath *path, BrepCurve *curve) {
    return !task->closed &&
           circle_through(task->ends[0], path->points[path->count / 2], task->ends[1], curve);
}

/* Least squares in a x^2 + b x y + (1 - a) y^2 + d x + e y + f = 0. */
static bool ellipse_of(const EdgeTask *task, const EdgePath *path, BrepCurve *curve) {
    if (task->meeting.kind != MEETING_CROSSING || !inner_circle_of(task, path, curve))
        return false;
    const BrepFrame plane = brep_frame(path->points[path->count / 2], curve->frame.z,
                                       vec3_sub(path->points[1], path->points[path->count - 2]));
    SmallSystem system = {.size = 5};
    for (size_t i = 1; i + 1 < path->count; i++) {
        const Vec3 p = brep_frame_local(&plane, path->points[i]);
        small_add(&system, (double[SMALL_MAX]){p.x * p.x - p.y * p.y, p.x * p.y, p.x, p.y, 1},
                  -p.y * p.y);
    }
    double k[SMALL_MAX] = {0};
    small_solve(&system, 0, k);
    const double a = k[0], b = k[1], c = 1 - a, determinant = 4 * a * c - b * b;
    if (!(determinant > SLIMMEST_ELLIPSE))
        return false;
    const Vec3 centre = {(b * k[3] - 2 * c * k[2]) / determinant,
                         (b * k[2] - 2 * a * k[3]) / determinant, 0};
    const double level = -k[4] - (k[2] * centre.x + k[3] * centre.y) / 2;
    const double spread = hypot(a - c, b), angle = atan2(-b, c - a) / 2;
    if (!(level > 0))
        return false;
    *curve = brep_ellipse(brep_frame_point(&plane, centre), plane.z,
                          brep_frame_direction(&plane, (Vec3){cos(angle), sin(angle), 0}),
                          sqrt(2 * level / (1 - spread)), sqrt(2 * level / (1 + spread)));
    return true;
}

static bool draw_conic(const EdgeTask *task, const EdgePath *path, EdgeCurve *edge) {
    static bool (*const KINDS[])(const EdgeTask *, const EdgePath *, BrepCurve *) = {
        line_of, coaxial_circle_of, inner_circle_of, pinned_circle_of, ellipse_of};
    const double least = path_gap(task, path);
    double limit = 1.2 * least + GOOD_GAP * task->tolerance;
    for (size_t k = 0; k < sizeof KINDS / sizeof *KINDS; k++) {
        EdgeCurve trial = {0};
        if (!KINDS[k](task, path, &trial.curve))
            continue;
        trial.gap = conic_gap(task, path, &trial.curve);
        if (!(trial.gap <= limit))
            continue;
        *edge = trial;
        limit = 1.01 * least + TRUE_GAP * task->tolerance;
        if (trial.gap <= limit)
            break;
    }
    return isfinite(edge->gap);
}

/* A uniform cubic through the path's ends, by least squares. False without memory. */
static bool fit_spline(const EdgePath *path, size_t spans, Curve *curve) {
    enum { ORDER = 4, END_WEIGHT = 1000000 };
    const size_t count = spans + 3;
    double matrix[ORDER * (MOST_SPANS + 3)] = {0}, sides[3 * (MOST_SPANS + 3)] = {0};
    Band band = {.size = count, .width = ORDER - 1, .values = matrix};
    if (!curve_create(curve, 3, 3, count))
        return false;
    basis_uniform_knots(curve->knots, count, 3, 0, 1);
    const Vec3 origin = path->points[0];
    for (size_t i = 0; i < path->count; i++) {
        const double t = (double)i / (double)(path->count - 1);
        const double weight = i == 0 || i + 1 == path->count ? END_WEIGHT : 1;
        const size_t first = basis_span(curve->knots, count, 3, t) - 3;
        double values[SPLINE_MAX_ORDER];
        basis_values(curve->knots, 3, first + 3, t, values);
        for (size_t j = 0; j < ORDER; j++) {
            for (size_t k = 0; k <= j; k++)
                *band_at(&band, first + j, first + k) += weight * values[j] * values[k];
            for (int axis = 0; axis < 3; axis++)
                sides[(size_t)axis * count + first + j] +=
                    weight * values[j] * vec3_axis(vec3_sub(path->points[i], origin), axis);
        }
    }
    if (band_factor(&band))
        band_solve(&band, sides, 3);
    for (size_t i = 0; i < count; i++)
        vec3_store(vec3_add(origin, (Vec3){sides[i], sides[count + i], sides[2 * count + i]}),
                   curve->control + 3 * i, 3);
    vec3_store(origin, curve->control, 3);
    vec3_store(path->points[path->count - 1], curve->control + 3 * (count - 1), 3);
    return true;
}

static double spline_gap(const EdgeTask *task, const EdgePath *path, const Curve *curve) {
    double gap = 0;
    for (size_t i = 0; i < 2 * path->count - 1; i++) {
        const Vec3 point = curve_point(curve, (double)i / (double)(2 * path->count - 2));
        if (i % 2 == 0 && path->count < PATH_MOST_POINTS &&
            vec3_distance(point, path->points[i / 2]) > play_of(task))
            return INFINITY;
        gap = max_double(gap, meeting_gap(&task->meeting, point));
    }
    return gap;
}

static bool draw_spline(const EdgeTask *task, EdgePath *path, EdgeCurve *edge) {
    const size_t fewest = task->meeting.surfaces[1] ? CONIC_SAMPLES : 2 * task->chain_count;
    for (size_t spans = task->closed ? 4 : 1; spans <= MOST_SPANS; spans *= 2) {
        const size_t count = max_size(fewest, SAMPLES_A_SPAN * spans + 1);
        if (!edge_path_trace(task, min_size(count, PATH_MOST_POINTS - (spans < MOST_SPANS)), path))
            break;
        Curve spline;
        if (!fit_spline(path, spans, &spline))
            return false;
        spline.closed = task->closed;
        brep_curve_free(&edge->curve);
        edge->gap = spline_gap(task, path, &spline);
        edge->curve = brep_spline_curve(spline);
        if (edge->gap <= 1.2 * path_gap(task, path) + GOOD_GAP * task->tolerance / 4)
            break;
    }
    return true;
}

static bool draw(const EdgeTask *task, EdgeCurve *edge) {
    EdgePath path;
    brep_curve_free(&edge->curve);
    *edge = (EdgeCurve){.gap = INFINITY};
    const size_t count = task->meeting.surfaces[1]
                             ? CONIC_SAMPLES
                             : min_size(CONIC_SAMPLES + task->chain_count, PATH_MOST_POINTS);
    if (!edge_path_trace(task, count, &path) || path_gap(task, &path) > MOST_GAP * task->tolerance)
        return true;
    return draw_conic(task, &path, edge) || draw_spline(task, &path, edge);
}

bool edge_curve_draw(const EdgeTask *task, EdgeCurve *edge) {
    *edge = (EdgeCurve){0};
    if (!draw(task, edge))
        return false;
    if (edge->gap <= MOST_GAP * task->tolerance || task->meeting.kind == MEETING_LOOSE)
        return true;
    EdgeTask loose = *task;
    loose.meeting.kind = MEETING_LOOSE;
    return draw(&loose, edge);
}
