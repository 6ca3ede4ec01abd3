#include "read/step/step_curve.h"

#include "read/step/step_spline.h"

#include <stdlib.h>

enum { MOST_WRAPPERS = 8, ARCS = 4 };

static double read_radius(StepFile *file, const StepValue *entity, size_t index) {
    const double radius = step_number_at(file, entity, index);
    if (!(radius > 1e-30))
        step_fail(file, entity, "has a size that is not positive");
    return step_ok(file) ? radius : 1;
}

/* Pieces of one degree between whole numbers, with room for weights above degree 1. */
static bool create_pieces(StepFile *file, int degree, size_t pieces, BrepCurve *curve) {
    const size_t step = (size_t)degree, count = step * pieces + 1;
    *curve = brep_spline_curve((Curve){0});
    if (!curve_create(&curve->spline, degree, 3, count) ||
        (degree > 1 && !(curve->weights = calloc(count, sizeof(double)))))
        step_fail_memory(file);
    for (size_t i = 1; step_ok(file) && i <= count + step; i++)
        curve->spline.knots[i] = (double)min_size((i - 1) / step, pieces);
    return step_ok(file);
}

static void set_control(BrepCurve *curve, size_t index, Vec3 point, double weight) {
    vec3_store(point, curve->spline.control + 3 * index, 3);
    if (curve->weights)
        curve->weights[index] = weight;
}

static BrepCurve read_polyline(StepFile *file, const StepValue *entity) {
    const StepValue *list = step_item(file, entity, 1), *item = list + 1;
    const size_t count = step_count(list);
    BrepCurve curve = {0};
    if (count < 2)
        step_fail(file, entity, "has fewer than two points");
    if (!step_ok(file) || !create_pieces(file, 1, count - 1, &curve))
        return curve;
    for (size_t i = 0; i < count; i++, item = step_next(item))
        set_control(&curve, i, step_read_point(file, step_follow(file, item)), 1);
    curve.spline.closed = vec3_distance(curve_control(&curve.spline, 0),
                                        curve_control(&curve.spline, count - 1)) == 0;
    return curve;
}

/* (a cosh t, b sinh t) or (a t^2, 2 a t) between two points, as one rational quadratic. */
static BrepCurve read_open_conic(StepFile *file, const StepValue *entity, const Vec3 ends[2]) {
    const bool is_hyperbola = step_is(file, entity, "HYPERBOLA");
    const BrepFrame frame = step_read_frame(file, step_linked(file, entity, 1));
    const double a = read_radius(file, entity, 2);
    const double b = is_hyperbola ? read_radius(file, entity, 3) : 2 * a;
    const double y[] = {brep_frame_local(&frame, ends[0]).y, brep_frame_local(&frame, ends[1]).y};
    double t[] = {min_double(y[0], y[1]) / b, 0, max_double(y[0], y[1]) / b};
    BrepCurve curve = {0};
    if (!step_ok(file) || !create_pieces(file, 2, 1, &curve))
        return curve;
    for (size_t i = 0; i < 3 && is_hyperbola; i++)
        t[i] = asinh(t[i]);
    t[1] = (t[0] + t[2]) / 2;
    for (size_t i = 0; i < 3; i++) {
        const double weight = is_hyperbola && i == 1 ? cosh(t[1] - t[0]) : 1;
        const Vec3 local = is_hyperbola
                               ? (Vec3){a * cosh(t[i]) / weight, b * sinh(t[i]) / weight, 0}
                               : (Vec3){a * (i == 1 ? t[0] * t[2] : t[i] * t[i]), b * t[i], 0};
        set_control(&curve, i, brep_frame_point(&frame, local), weight);
    }
    return curve;
}

/* With the file's own axes, whichever is the longer. */
static BrepCurve read_closed_conic(StepFile *file, const StepValue *entity) {
    const bool is_circle = step_is(file, entity, "CIRCLE");
    const BrepFrame frame = step_read_frame(file, step_linked(file, entity, 1));
    const double first = read_radius(file, entity, 2);
    return (BrepCurve){is_circle ? BREP_CIRCLE : BREP_ELLIPSE, frame,
                       .radius = {first, is_circle ? first : read_radius(file, entity, 3)}};
}

static BrepCurve major_axis_first(BrepCurve curve) {
    if (curve.radius[0] >= curve.radius[1])
        return curve;
    return brep_ellipse(curve.frame.origin, curve.frame.z, curve.frame.y, curve.radius[1],
                        curve.radius[0]);
}

/* `ends` may be NULL. */
static BrepCurve read_basis(StepFile *file, const StepValue *entity, const Vec3 *ends) {
    if (step_is(file, entity, "LINE")) {
        const Vec3 point = step_read_point(file, step_linked(file, entity, 1));
        return brep_line(point, step_read_direction(file, step_linked(file, entity, 2)));
    }
    if (step_is(file, entity, "CIRCLE") || step_is(file, entity, "ELLIPSE"))
        return read_closed_conic(file, entity);
    if (ends && (step_is(file, entity, "HYPERBOLA") || step_is(file, entity, "PARABOLA")))
        return read_open_conic(file, entity, ends);
    if (step_is(file, entity, "POLYLINE"))
        return read_polyline(file, entity);
    if (step_is_spline(file, entity, false))
        return step_read_spline_curve(file, entity);
    step_fail(file, entity, "is a kind of curve that cannot be read");
    return (BrepCurve){0};
}

/* The curve within any that only refer to another. `trimmed` is left at the innermost trimming. */
static const StepValue *unwrap(StepFile *file, const StepValue *entity, bool *reversed,
                               const StepValue **trimmed) {
    for (int i = 0; i < MOST_WRAPPERS; i++) {
        const StepValue *on_surface = step_part(file, entity, "SURFACE_CURVE");
        if (step_is(file, entity, "TRIMMED_CURVE")) {
            *reversed ^= !step_flag_at(file, entity, 4);
            *trimmed = entity;
        } else if (on_surface && on_surface != entity) {
            entity = step_linked(file, on_surface, 0);
            continue;
        } else if (!step_ends_with(file, entity, "SURFACE_CURVE") &&
                   !step_is(file, entity, "SEAM_CURVE") &&
                   !step_is(file, entity, "INTERSECTION_CURVE")) {
            break;
        }
        entity = step_linked(file, entity, 1);
    }
    return entity;
}

BrepCurve step_read_edge_curve(StepFile *file, const StepValue *entity, const Vec3 ends[2],
                               bool *reversed) {
    const StepValue *trimmed = NULL;
    return major_axis_first(read_basis(file, unwrap(file, entity, reversed, &trimmed), ends));
}

/* A trimming is a point, or a parameter of which one is `unit` of the curve's own. */
static double read_trimming(StepFile *file, const StepValue *choices, const BrepCurve *curve,
                            double unit) {
    const StepValue *choice = step_item(file, choices, 0);
    if (choice->kind != STEP_REFERENCE && step_count(choices) > 1)
        choice = step_item(file, choices, 1);
    return choice->kind == STEP_REFERENCE
               ? brep_curve_project(curve, step_read_point(file, step_follow(file, choice)))
               : unit * step_number(file, choice);
}

static BrepCurve cut_to(StepFile *file, const BrepCurve *whole, double from, double to) {
    const bool is_line = whole->type == BREP_LINE;
    const double turn = to - from - 2 * PI * floor((to - from) / (2 * PI));
    if (!is_line && (turn < 1e-7 || turn > 2 * PI - 1e-7))
        return major_axis_first(*whole);
    BrepCurve curve;
    if (!create_pieces(file, is_line ? 1 : 2, is_line ? 1 : ARCS, &curve))
        return curve;
    const double step = is_line ? fabs(to - from) : turn / (2 * ARCS);
    from = is_line ? min_double(from, to) : from;
    for (size_t i = 0; i < curve.spline.count; i++) {
        const double weight = !is_line && i % 2 ? cos(step) : 1;
        const Vec3 offset =
            vec3_sub(brep_curve_point(whole, from + (double)i * step), whole->frame.origin);
        set_control(&curve, i, vec3_add_scaled(whole->frame.origin, 1 / weight, offset), weight);
    }
    return curve;
}

BrepCurve step_read_profile(StepFile *file, const StepValue *entity, StepUnits units,
                            bool *reversed) {
    const StepValue *trimmed = NULL;
    entity = unwrap(file, entity, reversed, &trimmed);
    const BrepCurve whole = read_basis(file, entity, NULL);
    if (!trimmed || whole.type == BREP_SPLINE_CURVE || !step_ok(file))
        return major_axis_first(whole);
    const double unit = whole.type == BREP_LINE
                            ? step_number_at(file, step_linked(file, entity, 2), 2)
                            : units.radians;
    const bool forwards = step_flag_at(file, trimmed, 4);
    const double from = read_trimming(file, step_item(file, trimmed, 3 - forwards), &whole, unit);
    const double to = read_trimming(file, step_item(file, trimmed, 2 + forwards), &whole, unit);
    return cut_to(file, &whole, from, to);
}
