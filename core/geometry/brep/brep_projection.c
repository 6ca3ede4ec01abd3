/* Nearest points of untrimmed surfaces: minimises |S(u, v) - point|^2. */
#include "geometry/brep/brep_surface.h"

enum {
    MOST_STEPS = 50,
    MOST_HALVINGS = 16,
    /* A search samples a grid and descends from its nearest few points. More are surer, and slower.
     */
    MOST_SITES = 48,
    STARTS = 6,
};

static Uv project_analytic(const BrepSurface *surface, Vec3 point) {
    const Vec3 local = brep_frame_local(&surface->frame, point);
    if (surface->type == BREP_PLANE)
        return (Uv){local.x, local.y};
    const double u = atan2(local.y, local.x), rho = sqrt(local.x * local.x + local.y * local.y);
    if (surface->type == BREP_CYLINDER)
        return (Uv){u, local.z};
    if (surface->type == BREP_SPHERE)
        return (Uv){u, atan2(local.z, rho)};
    if (surface->type == BREP_CONE) {
        const double c = cos(surface->half_angle), s = sin(surface->half_angle);
        return (Uv){u, max_double(0, (rho * s + local.z * c) * c)};
    }
    const double reach = brep_surface_domain(surface).high[1];
    return (Uv){u, clamp(atan2(local.z, rho - surface->radius), -reach, reach)};
}

static Uv confine(const BrepDomain *domain, Uv at) {
    for (int axis = 0; axis < 2; axis++)
        if (!domain->periodic[axis])
            at = uv_with(at, axis, clamp(uv_axis(at, axis), domain->low[axis], domain->high[axis]));
    return at;
}

/* Newton's step where the Hessian is safely positive, else Gauss and Newton's. A parameter that is
 * pressed against its bound stays there. */
static Uv newton_step(const BrepDomain *domain, const SurfaceJet *jet, Vec3 offset, Uv at) {
    double g[2] = {vec3_dot(offset, jet->du), vec3_dot(offset, jet->dv)};
    const double e = vec3_dot(jet->du, jet->du), f = vec3_dot(jet->du, jet->dv);
    const double h = vec3_dot(jet->dv, jet->dv);
    double diagonal[2] = {e + vec3_dot(offset, jet->duu), h + vec3_dot(offset, jet->dvv)};
    double mixed = f + vec3_dot(offset, jet->duv);
    if (!(diagonal[0] > 0 && diagonal[0] * diagonal[1] - mixed * mixed > 1e-3 * (e * h - f * f))) {
        diagonal[0] = e * (1 + 1e-9);
        diagonal[1] = h * (1 + 1e-9);
        mixed = f;
    }
    for (int axis = 0; axis < 2; axis++) {
        const double t = uv_axis(at, axis);
        const bool pressed = g[axis] > 0 ? t <= domain->low[axis] : t >= domain->high[axis];
        if ((pressed && !domain->periodic[axis]) || diagonal[axis] == 0) {
            g[axis] = mixed = 0;
            diagonal[axis] = 1;
        }
    }
    const double determinant = diagonal[0] * diagonal[1] - mixed * mixed;
    Uv step = {(mixed * g[1] - diagonal[1] * g[0]) / determinant,
               (mixed * g[0] - diagonal[0] * g[1]) / determinant};
    for (int axis = 0; axis < 2; axis++) {
        const double most = (domain->high[axis] - domain->low[axis]) / 4;
        step = uv_with(step, axis, clamp(uv_axis(step, axis), -most, most));
    }
    return determinant > 0 ? step : (Uv){0, 0};
}

/* Newton's method doubles the digits, so a step this small is the last that matters. */
static bool is_last_step(const BrepDomain *domain, Uv from, Uv to) {
    for (int axis = 0; axis < 2; axis++) {
        const double width = domain->high[axis] - domain->low[axis];
        const double scale = isfinite(width) ? width : fabs(uv_axis(from, axis));
        if (fabs(uv_axis(to, axis) - uv_axis(from, axis)) > 1e-7 * scale)
            return false;
    }
    return true;
}

static Uv descend(const BrepSurface *surface, const BrepDomain *domain, Vec3 point, Uv at) {
    at = confine(domain, at);
    SurfaceJet jet = brep_surface_jet(surface, at);
    for (int i = 0; i < MOST_STEPS; i++) {
        const Vec3 offset = vec3_sub(jet.point, point);
        const Uv step = newton_step(domain, &jet, offset, at);
        Uv next = confine(domain, (Uv){at.u + step.u, at.v + step.v});
        if (!isfinite(next.u + next.v))
            break;
        if (is_last_step(domain, at, next))
            return next;
        double share = 1;
        for (int halvings = 0;; halvings++) {
            jet = brep_surface_jet(surface, next);
            if (vec3_distance(jet.point, point) < vec3_norm(offset))
                break;
            share /= 2;
            next = confine(domain, (Uv){at.u + share * step.u, at.v + share * step.v});
            if (halvings == MOST_HALVINGS || is_last_step(domain, at, next))
                return at;
        }
        at = next;
    }
    return at;
}

Uv brep_surface_descend(const BrepSurface *surface, Vec3 point, Uv start) {
    const BrepDomain domain = brep_surface_domain(surface);
    const Uv at = brep_surface_is_analytic(surface) ? project_analytic(surface, point)
                                                    : descend(surface, &domain, point, start);
    return brep_domain_unwrap(&domain, at, start);
}

/* Sites that crowd where the knots do, and that avoid the ends, which may be poles. */
static size_t spline_sites(const double *knots, size_t count, int degree, size_t most,
                           double *sites) {
    const size_t spans = count - (size_t)degree, wanted = min_size(most, 4 + 2 * count);
    size_t found = 0;
    for (size_t i = 0; i < wanted; i++) {
        const double place = ((double)i + 0.5) / (double)wanted * (double)spans;
        const double *knot = knots + degree + (size_t)place;
        sites[found] = knot[0] + (place - floor(place)) * (knot[1] - knot[0]);
        found += found == 0 || sites[found] > sites[found - 1];
    }
    return found;
}

/* An endless direction is straight, and needs only one site. */
static size_t search_sites(const BrepSurface *surface, const BrepDomain *domain, int axis,
                           size_t most, double *sites) {
    enum { TURN_SITES = 12 };
    const Surface *net = &surface->spline;
    const Curve *profile = &surface->profile.spline;
    if (surface->type == BREP_SPLINE_SURFACE)
        return spline_sites(net->knots[axis], net->count[axis], net->degree[axis], most, sites);
    if (profile->count > 0 && axis == (surface->type == BREP_REVOLVED))
        return spline_sites(profile->knots, profile->count, profile->degree, most, sites);
    for (size_t i = 0; i < TURN_SITES; i++)
        sites[i] = 2 * PI * (double)i / TURN_SITES;
    return domain->periodic[axis] ? TURN_SITES : 1;
}

typedef struct {
    Uv at;
    double distance;
} Start;

/* Slides a site along the surface's straight direction, if it has one, to the nearest place. */
static Start start_at(const BrepSurface *surface, const BrepDomain *domain, Vec3 point, Uv at) {
    if (!isfinite(domain->high[1])) {
        const SurfaceJet jet = brep_surface_jet(surface, at);
        at.v += vec3_dot(vec3_sub(point, jet.point), jet.dv);
    }
    return (Start){at, vec3_distance(brep_surface_point(surface, at), point)};
}

static void keep_if_near(Start starts[STARTS], Start start) {
    for (size_t i = 0; i < STARTS; i++)
        if (start.distance < starts[i].distance) {
            const Start displaced = starts[i];
            starts[i] = start;
            start = displaced;
        }
}

Uv brep_surface_project(const BrepSurface *surface, Vec3 point) {
    if (brep_surface_is_analytic(surface))
        return project_analytic(surface, point);
    const BrepDomain domain = brep_surface_domain(surface);
    /* A long strip, such as a thread's flank, spends along itself the sites that it saves across.
     */
    enum { STRIP_SITES = MOST_SITES * 12 };
    double sites[2][STRIP_SITES];
    size_t counts[2];
    for (int axis = 0; axis < 2; axis++)
        counts[axis] = search_sites(surface, &domain, axis, MOST_SITES, sites[axis]);
    const int longer = counts[1] > counts[0];
    const size_t allowed = (size_t)2 * MOST_SITES * MOST_SITES / max_size(counts[1 - longer], 1);
    counts[longer] =
        search_sites(surface, &domain, longer, min_size(allowed, STRIP_SITES), sites[longer]);

    Start starts[STARTS];
    for (size_t i = 0; i < STARTS; i++)
        starts[i] = (Start){{sites[0][0], sites[1][0]}, INFINITY};
    for (size_t i = 0; i < counts[0]; i++)
        for (size_t j = 0; j < counts[1]; j++)
            keep_if_near(starts, start_at(surface, &domain, point, (Uv){sites[0][i], sites[1][j]}));
    Start best = starts[0];
    for (size_t i = 0; i < STARTS; i++) {
        const Uv at = descend(surface, &domain, point, starts[i].at);
        const double distance = vec3_distance(brep_surface_point(surface, at), point);
        best = distance < best.distance ? (Start){at, distance} : best;
    }
    return best.at;
}
