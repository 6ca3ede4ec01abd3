#include "geometry/brep/brep_surface.h"

#include <stdlib.h>
#include <string.h>

static BrepSurface about_axis(BrepSurfaceType type, Vec3 origin, Vec3 axis, double radius) {
    return (BrepSurface){
        .type = type, .frame = brep_frame(origin, axis, (Vec3){0}), .radius = radius};
}

BrepSurface brep_plane(Vec3 point, Vec3 normal) {
    return about_axis(BREP_PLANE, point, normal, 0);
}

BrepSurface brep_cylinder(Vec3 point, Vec3 direction, double radius) {
    return about_axis(BREP_CYLINDER, point, direction, radius);
}

BrepSurface brep_cone(Vec3 apex, Vec3 direction, double half_angle) {
    BrepSurface cone = about_axis(BREP_CONE, apex, direction, 0);
    cone.half_angle = half_angle;
    return cone;
}

BrepSurface brep_sphere(Vec3 center, double radius) {
    return about_axis(BREP_SPHERE, center, (Vec3){0, 0, 1}, radius);
}

BrepSurface brep_torus(Vec3 center, Vec3 direction, double major_radius, double minor_radius) {
    BrepSurface torus = about_axis(BREP_TORUS, center, direction, major_radius);
    torus.minor_radius = minor_radius;
    return torus;
}

BrepSurface brep_spline_surface(Surface spline) {
    return (BrepSurface){.type = BREP_SPLINE_SURFACE, .spline = spline};
}

bool brep_surface_copy(BrepSurface *copy, const BrepSurface *surface) {
    *copy = *surface;
    copy->spline = (Surface){0};
    copy->weights = NULL;
    const bool copied = brep_curve_copy(&copy->profile, &surface->profile);
    if (surface->type != BREP_SPLINE_SURFACE)
        return copied;
    const size_t bytes = surface->spline.count[0] * surface->spline.count[1] * sizeof(double);
    if (surface->weights && (copy->weights = malloc(bytes)))
        memcpy(copy->weights, surface->weights, bytes);
    return surface_copy(&copy->spline, &surface->spline) && (copy->weights || !surface->weights);
}

void brep_surface_free(BrepSurface *surface) {
    surface_free(&surface->spline);
    free(surface->weights);
    brep_curve_free(&surface->profile);
    *surface = (BrepSurface){0};
}

static void set_axis(BrepDomain *domain, int axis, double low, double high, bool periodic) {
    domain->low[axis] = low;
    domain->high[axis] = high;
    domain->periodic[axis] = periodic;
}

static void set_profile_axis(BrepDomain *domain, int axis, const BrepCurve *profile) {
    const Curve *spline = &profile->spline;
    if (profile->type == BREP_SPLINE_CURVE)
        set_axis(domain, axis, curve_start(spline), curve_end(spline), spline->closed);
    else if (profile->type != BREP_LINE)
        set_axis(domain, axis, 0, 2 * PI, true);
}

BrepDomain brep_surface_domain(const BrepSurface *surface) {
    BrepDomain domain = {.low = {-INFINITY, -INFINITY}, .high = {INFINITY, INFINITY}};
    const BrepSurfaceType type = surface->type;
    const Surface *spline = &surface->spline;
    if (type == BREP_SPLINE_SURFACE)
        for (int axis = 0; axis < 2; axis++)
            set_axis(&domain, axis, spline->knots[axis][spline->degree[axis]],
                     spline->knots[axis][spline->count[axis]], spline->closed[axis]);
    else if (type == BREP_EXTRUDED)
        set_profile_axis(&domain, 0, &surface->profile);
    else if (type != BREP_PLANE)
        set_axis(&domain, 0, 0, 2 * PI, true);

    if (type == BREP_CONE) {
        domain.low[1] = 0;
    } else if (type == BREP_SPHERE) {
        set_axis(&domain, 1, -PI / 2, PI / 2, false);
    } else if (type == BREP_TORUS) {
        const double reach = acos(clamp(-surface->radius / surface->minor_radius, -1, 1));
        set_axis(&domain, 1, -reach, reach, surface->radius > surface->minor_radius);
    } else if (type == BREP_REVOLVED) {
        set_profile_axis(&domain, 1, &surface->profile);
    }
    return domain;
}

Uv brep_domain_unwrap(const BrepDomain *domain, Uv at, Uv near) {
    for (int axis = 0; axis < 2; axis++)
        if (domain->periodic[axis]) {
            const double period = domain->high[axis] - domain->low[axis];
            const double turns = rint((uv_axis(near, axis) - uv_axis(at, axis)) / period);
            at = uv_with(at, axis, uv_axis(at, axis) + turns * period);
        }
    return at;
}

static Uv into_domain(const BrepSurface *surface, Uv at) {
    const BrepDomain domain = brep_surface_domain(surface);
    const Uv middle = {(domain.low[0] + domain.high[0]) / 2, (domain.low[1] + domain.high[1]) / 2};
    return brep_domain_unwrap(&domain, at, middle);
}

/* The derivatives of S = A / w follow from those of A = w S by Leibniz's rule. */
static SurfaceJet rational_jet(const BrepSurface *surface, Uv at, int highest) {
    const Surface *spline = &surface->spline;
    double basis[2][3][SPLINE_MAX_ORDER], w[3][3] = {0};
    size_t first[2];
    for (int axis = 0; axis < 2; axis++) {
        const int degree = spline->degree[axis];
        const double t = uv_axis(at, axis);
        const size_t span = basis_span(spline->knots[axis], spline->count[axis], degree, t);
        basis_derivatives(spline->knots[axis], degree, span, t, highest, basis[axis]);
        first[axis] = span - (size_t)degree;
    }
    const Vec3 origin = surface_control(spline, first[0], first[1]);
    Vec3 a[3][3] = {0};
    for (size_t i = 0; i <= (size_t)spline->degree[0]; i++)
        for (int n = 0; n <= highest; n++) {
            const double *weights = surface->weights + (first[0] + i) * spline->count[1] + first[1];
            Vec3 row = {0};
            double row_weight = 0;
            for (size_t j = 0; j <= (size_t)spline->degree[1]; j++) {
                const Vec3 control = surface_control(spline, first[0] + i, first[1] + j);
                row = vec3_add_scaled(row, basis[1][n][j] * weights[j], vec3_sub(control, origin));
                row_weight += basis[1][n][j] * weights[j];
            }
            for (int m = 0; m + n <= highest; m++) {
                a[m][n] = vec3_add_scaled(a[m][n], basis[0][m][i], row);
                w[m][n] += basis[0][m][i] * row_weight;
            }
        }
    static const double BINOMIAL[3][3] = {{1}, {1, 1}, {1, 2, 1}};
    for (int m = 0; m <= highest; m++)
        for (int n = 0; m + n <= highest; n++) {
            for (int i = 0; i <= m; i++)
                for (int j = i == 0; j <= n; j++)
                    a[m][n] = vec3_add_scaled(a[m][n], -BINOMIAL[m][i] * BINOMIAL[n][j] * w[i][j],
                                              a[m - i][n - j]);
            a[m][n] = vec3_scale(a[m][n], 1 / w[0][0]);
        }
    return (SurfaceJet){vec3_add(origin, a[0][0]), a[1][0], a[0][1], a[2][0], a[1][1], a[0][2]};
}

/* The curve that is turned about z, in the surface's frame. */
static BrepCurveJet meridian(const BrepSurface *surface, double v) {
    if (surface->type == BREP_CYLINDER)
        return (BrepCurveJet){.point = {surface->radius, 0, v}, .dt = {0, 0, 1}};
    if (surface->type == BREP_CONE) {
        const double slope = tan(surface->half_angle);
        return (BrepCurveJet){.point = {slope * v, 0, v}, .dt = {slope, 0, 1}};
    }
    if (surface->type == BREP_REVOLVED) {
        const BrepCurveJet jet = brep_curve_jet(&surface->profile, v);
        BrepFrame axes = surface->frame;
        axes.origin = (Vec3){0};
        return (BrepCurveJet){brep_frame_local(&surface->frame, jet.point),
                              brep_frame_local(&axes, jet.dt), brep_frame_local(&axes, jet.dtt)};
    }
    const bool is_torus = surface->type == BREP_TORUS;
    const double r = is_torus ? surface->minor_radius : surface->radius;
    const double c = r * cos(v), s = r * sin(v);
    return (BrepCurveJet){{(is_torus ? surface->radius : 0) + c, 0, s}, {-s, 0, c}, {-c, 0, -s}};
}

static SurfaceJet turned_jet(const BrepSurface *surface, Uv at) {
    const BrepCurveJet m = meridian(surface, at.v);
    BrepFrame turned = surface->frame;
    turned.x = brep_frame_direction(&surface->frame, (Vec3){cos(at.u), sin(at.u), 0});
    turned.y = vec3_cross(turned.z, turned.x);
    return (SurfaceJet){
        .point = brep_frame_point(&turned, m.point),
        .du = brep_frame_direction(&turned, (Vec3){-m.point.y, m.point.x, 0}),
        .dv = brep_frame_direction(&turned, m.dt),
        .duu = brep_frame_direction(&turned, (Vec3){-m.point.x, -m.point.y, 0}),
        .duv = brep_frame_direction(&turned, (Vec3){-m.dt.y, m.dt.x, 0}),
        .dvv = brep_frame_direction(&turned, m.dtt),
    };
}

SurfaceJet brep_surface_jet(const BrepSurface *surface, Uv at) {
    const BrepFrame *frame = &surface->frame;
    if (surface->type == BREP_PLANE)
        return (SurfaceJet){.point = brep_frame_point(frame, (Vec3){at.u, at.v, 0}),
                            .du = frame->x,
                            .dv = frame->y};
    if (!brep_surface_is_analytic(surface))
        at = into_domain(surface, at);
    if (surface->type == BREP_SPLINE_SURFACE)
        return surface->weights ? rational_jet(surface, at, 2)
                                : surface_jet(&surface->spline, at.u, at.v);
    if (surface->type != BREP_EXTRUDED)
        return turned_jet(surface, at);
    const BrepCurveJet jet = brep_curve_jet(&surface->profile, at.u);
    return (SurfaceJet){.point = vec3_add_scaled(jet.point, at.v, frame->z),
                        .du = jet.dt,
                        .dv = frame->z,
                        .duu = jet.dtt};
}

Vec3 brep_surface_point(const BrepSurface *surface, Uv at) {
    if (surface->type != BREP_SPLINE_SURFACE)
        return brep_surface_jet(surface, at).point;
    at = into_domain(surface, at);
    return surface->weights ? rational_jet(surface, at, 0).point
                            : surface_point(&surface->spline, at.u, at.v);
}

/* Where a derivative vanishes, the normal is taken a little way into the domain. */
static Vec3 general_normal(const BrepSurface *surface, Uv at) {
    const BrepDomain domain = brep_surface_domain(surface);
    double widths[2];
    for (int axis = 0; axis < 2; axis++)
        widths[axis] = isfinite(domain.high[axis]) ? domain.high[axis] - domain.low[axis] : 0;
    SurfaceJet jet = brep_surface_jet(surface, at);
    const Vec3 normal = vec3_cross(jet.du, jet.dv);
    const double size = vec3_norm(jet.du) * widths[0] + vec3_norm(jet.dv) * widths[1];
    if (widths[0] * widths[1] == 0 ||
        vec3_norm(normal) * widths[0] * widths[1] > 1e-9 * size * size)
        return vec3_unit(normal);
    const Uv middle = {domain.low[0] + widths[0] / 2, domain.low[1] + widths[1] / 2};
    jet = brep_surface_jet(surface, uv_between(at, middle, 1e-5));
    return vec3_unit(vec3_cross(jet.du, jet.dv));
}

Vec3 brep_surface_normal(const BrepSurface *surface, Uv at) {
    if (surface->type == BREP_PLANE)
        return surface->frame.z;
    if (!brep_surface_is_analytic(surface))
        return general_normal(surface, at);
    const double rise = surface->type == BREP_CYLINDER ? 0
                        : surface->type == BREP_CONE   ? -surface->half_angle
                                                       : at.v;
    const double flat = cos(rise);
    return brep_frame_direction(&surface->frame,
                                (Vec3){flat * cos(at.u), flat * sin(at.u), sin(rise)});
}
