#include "geometry/brep/brep_curve.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 40, MOST_HALVINGS = 20, ELLIPSE_SAMPLES = 32 };

BrepFrame brep_frame(Vec3 origin, Vec3 z, Vec3 x_hint) {
    z = vec3_unit(z);
    Vec3 x = vec3_add_scaled(x_hint, -vec3_dot(x_hint, z), z);
    x = vec3_norm(x) > 1e-6 * vec3_norm(x_hint) ? vec3_unit(x) : vec3_perpendicular(z);
    return (BrepFrame){.origin = origin, .x = x, .y = vec3_cross(z, x), .z = z};
}

BrepCurve brep_line(Vec3 point, Vec3 direction) {
    return (BrepCurve){.type = BREP_LINE, .frame = brep_frame(point, direction, (Vec3){0})};
}

BrepCurve brep_circle(Vec3 center, Vec3 normal, double radius) {
    return (BrepCurve){.type = BREP_CIRCLE,
                       .frame = brep_frame(center, normal, (Vec3){0}),
                       .radius = {radius, radius}};
}

BrepCurve brep_ellipse(Vec3 center, Vec3 normal, Vec3 major_axis, double major, double minor) {
    return (BrepCurve){.type = BREP_ELLIPSE,
                       .frame = brep_frame(center, normal, major_axis),
                       .radius = {major, minor}};
}

BrepCurve brep_spline_curve(Curve spline) {
    return (BrepCurve){.type = BREP_SPLINE_CURVE, .spline = spline};
}

bool brep_curve_copy(BrepCurve *copy, const BrepCurve *curve) {
    *copy = *curve;
    copy->spline = (Curve){0};
    copy->weights = NULL;
    if (curve->type != BREP_SPLINE_CURVE)
        return true;
    const size_t bytes = curve->spline.count * sizeof(double);
    if (curve->weights && (copy->weights = malloc(bytes)))
        memcpy(copy->weights, curve->weights, bytes);
    return curve_copy(&copy->spline, &curve->spline) && (copy->weights || !curve->weights);
}

void brep_curve_free(BrepCurve *curve) {
    curve_free(&curve->spline);
    free(curve->weights);
    *curve = (BrepCurve){0};
}

/* C = A / w, so C' = (A' - w' C) / w and C'' = (A'' - 2 w' C' - w'' C) / w. */
static BrepCurveJet rational_jet(const BrepCurve *curve, double t) {
    const Curve *spline = &curve->spline;
    const size_t span = basis_span(spline->knots, spline->count, spline->degree, t);
    const size_t first = span - (size_t)spline->degree;
    double basis[3][SPLINE_MAX_ORDER], w[3] = {0};
    basis_derivatives(spline->knots, spline->degree, span, t, 2, basis);
    const Vec3 origin = curve_control(spline, first);
    Vec3 a[3] = {0};
    for (size_t j = 0; j <= (size_t)spline->degree; j++) {
        const Vec3 control = vec3_sub(curve_control(spline, first + j), origin);
        for (int k = 0; k < 3; k++) {
            const double share = basis[k][j] * curve->weights[first + j];
            a[k] = vec3_add_scaled(a[k], share, control);
            w[k] += share;
        }
    }
    const Vec3 c = vec3_scale(a[0], 1 / w[0]);
    const Vec3 dt = vec3_scale(vec3_add_scaled(a[1], -w[1], c), 1 / w[0]);
    const Vec3 dtt = vec3_add_scaled(vec3_add_scaled(a[2], -2 * w[1], dt), -w[2], c);
    return (BrepCurveJet){vec3_add(origin, c), dt, vec3_scale(dtt, 1 / w[0])};
}

BrepCurveJet brep_curve_jet(const BrepCurve *curve, double t) {
    const BrepFrame *frame = &curve->frame;
    if (curve->type == BREP_LINE)
        return (BrepCurveJet){.point = vec3_add_scaled(frame->origin, t, frame->z), .dt = frame->z};
    if (curve->type != BREP_SPLINE_CURVE) {
        const double a = curve->radius[0], b = curve->radius[1], c = cos(t), s = sin(t);
        const Vec3 radial = brep_frame_direction(frame, (Vec3){a * c, b * s, 0});
        return (BrepCurveJet){vec3_add(frame->origin, radial),
                              brep_frame_direction(frame, (Vec3){-a * s, b * c, 0}),
                              vec3_scale(radial, -1)};
    }
    if (curve->weights)
        return rational_jet(curve, t);
    Vec3 values[3];
    curve_derivatives(&curve->spline, t, 2, values);
    return (BrepCurveJet){values[0], values[1], values[2]};
}

Vec3 brep_curve_point(const BrepCurve *curve, double t) {
    if (curve->type == BREP_SPLINE_CURVE && !curve->weights)
        return curve_point(&curve->spline, t);
    return brep_curve_jet(curve, t).point;
}

static double within_turn(double angle) {
    angle -= 2 * PI * floor(angle / (2 * PI));
    return angle < 2 * PI ? angle : 0;
}

/* Newton's method on |C(t) - point|^2, with steps halved until they lead downhill. */
static double descend(const BrepCurve *curve, Vec3 point, const double range[2], double t) {
    const double width = range[1] - range[0];
    BrepCurveJet jet = brep_curve_jet(curve, t);
    for (int i = 0; i < MOST_STEPS; i++) {
        const Vec3 offset = vec3_sub(jet.point, point);
        const double speed = vec3_dot(jet.dt, jet.dt), bent = speed + vec3_dot(offset, jet.dtt);
        double step = -vec3_dot(offset, jet.dt) / max_double(bent, 0.1 * speed);
        if (!isfinite(step))
            break;
        step = clamp(t + clamp(step, -width / 4, width / 4), range[0], range[1]) - t;
        if (fabs(step) <= 1e-8 * width)
            return clamp(t + step, range[0], range[1]);
        int halvings = 0;
        for (; halvings < MOST_HALVINGS; halvings++) {
            jet = brep_curve_jet(curve, t + step);
            if (vec3_distance(jet.point, point) <= vec3_norm(offset))
                break;
            step /= 2;
        }
        if (halvings == MOST_HALVINGS)
            break;
        t = clamp(t + step, range[0], range[1]);
    }
    return t;
}

double brep_curve_descend(const BrepCurve *curve, Vec3 point, const double range[2], double start) {
    if (curve->type == BREP_LINE)
        return clamp(brep_frame_local(&curve->frame, point).z, range[0], range[1]);
    if (curve->type != BREP_CIRCLE)
        return descend(curve, point, range, clamp(start, range[0], range[1]));
    const Vec3 local = brep_frame_local(&curve->frame, point);
    const double t = range[0] + within_turn(atan2(local.y, local.x) - range[0]);
    if (t <= range[1])
        return t;
    return t - range[1] < range[0] + 2 * PI - t ? range[1] : range[0];
}

/* Sample `index` of a search: a spline has degree + 1 in each span, then its end. */
static double search_site(const BrepCurve *curve, size_t index) {
    if (curve->type == BREP_ELLIPSE)
        return 2 * PI * (double)index / ELLIPSE_SAMPLES;
    const size_t order = (size_t)curve->spline.degree + 1;
    const double *knot = curve->spline.knots + order - 1 + index / order;
    return knot[0] + (knot[1] - knot[0]) * (double)(index % order) / (double)order;
}

/* Descends from each sample that is nearer than its neighbours. */
static double search(const BrepCurve *curve, Vec3 point, const double range[2], size_t last) {
    double best = range[0], least = INFINITY, before = INFINITY;
    double here = vec3_distance(brep_curve_point(curve, search_site(curve, 0)), point);
    for (size_t i = 0; i <= last; i++) {
        const double after =
            i < last ? vec3_distance(brep_curve_point(curve, search_site(curve, i + 1)), point)
                     : INFINITY;
        if (here < before && here <= after) {
            const double t = descend(curve, point, range, search_site(curve, i));
            const double distance = vec3_distance(brep_curve_point(curve, t), point);
            best = distance < least ? t : best;
            least = min_double(distance, least);
        }
        before = here;
        here = after;
    }
    return best;
}

double brep_curve_project(const BrepCurve *curve, Vec3 point) {
    const Vec3 local = brep_frame_local(&curve->frame, point);
    if (curve->type == BREP_LINE)
        return local.z;
    if (curve->type == BREP_CIRCLE)
        return within_turn(atan2(local.y, local.x));
    if (curve->type == BREP_ELLIPSE)
        return within_turn(search(curve, point, (double[]){-1, 2 * PI + 1}, ELLIPSE_SAMPLES));
    const Curve *spline = &curve->spline;
    const size_t degree = (size_t)spline->degree;
    return search(curve, point, (double[]){curve_start(spline), curve_end(spline)},
                  (spline->count - degree) * (degree + 1));
}

static void reverse_rows(double *values, size_t count, size_t width) {
    for (size_t i = 0; i < count / 2; i++)
        for (size_t k = 0; k < width; k++) {
            const double held = values[i * width + k];
            values[i * width + k] = values[(count - 1 - i) * width + k];
            values[(count - 1 - i) * width + k] = held;
        }
}

void brep_curve_reverse(BrepCurve *curve) {
    if (curve->type != BREP_SPLINE_CURVE) {
        curve->frame.y = vec3_scale(curve->frame.y, -1);
        curve->frame.z = vec3_scale(curve->frame.z, -1);
        return;
    }
    Curve *spline = &curve->spline;
    const size_t knots = spline->count + (size_t)spline->degree + 1;
    reverse_rows(spline->knots, knots, 1);
    for (size_t i = 0; i < knots; i++)
        spline->knots[i] = 0 - spline->knots[i];
    reverse_rows(spline->control, spline->count, (size_t)spline->dim);
    if (curve->weights)
        reverse_rows(curve->weights, spline->count, 1);
}
