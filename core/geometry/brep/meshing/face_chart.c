#include "geometry/brep/meshing/face_chart.h"

#include <stdlib.h>

/* Deviations are only sampled, so they are held to this share of the tolerance. */
static const double SAMPLED_SHARE = 0.85;
/* Sag over length of a chord: 0.07 is a turn of about 32 degrees. */
static const double MOST_SAG = 0.07;
/* How far a line of the chart may swerve from its chord, over the chord's length. */
static const double MOST_SWERVE = 0.2;
/* More stretch saves triangles on cylinders, and makes slivers. */
static const double MOST_STRETCH = 12;

static bool add_sites(FaceChart *chart, int axis, const double *knots, size_t count, int degree) {
    double *sites = chart->sites[axis] = malloc(count * sizeof *sites);
    for (size_t i = 0; sites && i < count; i++) {
        double sum = 0;
        for (size_t k = 1; k <= (size_t)degree; k++)
            sum += knots[i + k];
        sites[chart->site_count[axis]++] = sum / degree;
    }
    return sites != NULL;
}

static void add_pole_if_any(FaceChart *chart, int axis, int inward) {
    enum { SAMPLES = 7 };
    const BrepDomain *domain = &chart->domain;
    const int along = 1 - axis;
    const double level = inward > 0 ? domain->low[axis] : domain->high[axis];
    const double width = domain->high[along] - domain->low[along];
    if (domain->periodic[axis] || !isfinite(level) || !isfinite(width))
        return;
    const Uv start = uv_with((Uv){level, level}, along, domain->low[along]);
    const Vec3 point = face_chart_point(chart, start).point;
    for (int i = 1; i <= SAMPLES; i++) {
        const Uv at = uv_with(start, along, domain->low[along] + width * i / SAMPLES);
        if (vec3_distance(face_chart_point(chart, at).point, point) > 1e-6 * chart->fineness.size)
            return;
    }
    chart->poles[chart->pole_count++] = (Pole){axis, level, inward, point};
}

bool face_chart_create(FaceChart *chart, const BrepFace *face, Fineness fineness) {
    enum { STEPS_IN_A_TURN = 12 };
    const BrepSurface *surface = &face->surface;
    *chart =
        (FaceChart){.face = face, .fineness = fineness, .domain = brep_surface_domain(surface)};
    for (int axis = 0; axis < 2; axis++) {
        const double width = chart->domain.high[axis] - chart->domain.low[axis];
        chart->max_step[axis] = chart->domain.periodic[axis] ? width / STEPS_IN_A_TURN : INFINITY;
        add_pole_if_any(chart, axis, 1);
        add_pole_if_any(chart, axis, -1);
    }
    if (surface->type == BREP_SPHERE || surface->type == BREP_TORUS)
        chart->max_step[1] = 2 * PI / STEPS_IN_A_TURN;
    const Surface *net = &surface->spline;
    const Curve *profile = &surface->profile.spline;
    if (surface->type == BREP_SPLINE_SURFACE)
        return add_sites(chart, 0, net->knots[0], net->count[0], net->degree[0]) &&
               add_sites(chart, 1, net->knots[1], net->count[1], net->degree[1]);
    return profile->count == 0 || add_sites(chart, surface->type == BREP_REVOLVED, profile->knots,
                                            profile->count, profile->degree);
}

void face_chart_free(FaceChart *chart) {
    free(chart->sites[0]);
    free(chart->sites[1]);
    *chart = (FaceChart){0};
}

static size_t sites_below(const FaceChart *chart, int axis, double value) {
    size_t low = 0, high = chart->site_count[axis];
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (chart->sites[axis][middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The whole periods that bring a point into the domain. */
static Uv shift_into_domain(const FaceChart *chart, Uv at) {
    const BrepDomain *domain = &chart->domain;
    const Uv middle = {(domain->low[0] + domain->high[0]) / 2,
                       (domain->low[1] + domain->high[1]) / 2};
    const Uv moved = brep_domain_unwrap(domain, at, middle);
    return (Uv){moved.u - at.u, moved.v - at.v};
}

static double height_at(const FaceChart *chart, const ChartPoint ends[2], Vec3 normal,
                        double share) {
    const Vec3 point = face_chart_point(chart, uv_between(ends[0].at, ends[1].at, share)).point;
    const Vec3 chord = vec3_sub(ends[1].point, ends[0].point);
    return fabs(vec3_dot(vec3_add_scaled(vec3_sub(point, ends[0].point), -share, chord), normal));
}

/* The largest height over a chord at its quarters and at the sites that it passes. */
static double sampled_height(const FaceChart *chart, const ChartPoint ends[2], Vec3 normal) {
    double height =
        max_double(height_at(chart, ends, normal, 0.25), height_at(chart, ends, normal, 0.75));
    const Uv shift = shift_into_domain(chart, uv_between(ends[0].at, ends[1].at, 0.5));
    for (int axis = 0; axis < 2; axis++) {
        const double from = uv_axis(ends[0].at, axis) + uv_axis(shift, axis);
        const double to = uv_axis(ends[1].at, axis) + uv_axis(shift, axis);
        const size_t first = sites_below(chart, axis, min_double(from, to));
        const size_t end = sites_below(chart, axis, max_double(from, to));
        for (size_t i = first; i < end && height <= 4 * chart->fineness.tolerance; i++) {
            const double share = (chart->sites[axis][i] - from) / (to - from);
            height = max_double(height, height_at(chart, ends, normal, share));
        }
    }
    return height;
}

double face_chart_excess(const FaceChart *chart, ChartPoint a, ChartPoint b) {
    const BrepSurface *surface = &chart->face->surface;
    const double tolerance = chart->fineness.tolerance, length = vec3_distance(a.point, b.point);
    double excess = length / chart->fineness.max_length;
    if (surface->type == BREP_PLANE)
        return excess;
    excess = max_double(excess, fabs(b.at.u - a.at.u) / chart->max_step[0]);
    excess = max_double(excess, fabs(b.at.v - a.at.v) / chart->max_step[1]);
    const Uv at = uv_between(a.at, b.at, 0.5);
    const SurfaceJet jet = brep_surface_jet(surface, at);
    const Vec3 normal = vec3_unit(vec3_cross(jet.du, jet.dv));
    const Vec3 bulge = vec3_sub(jet.point, vec3_scale(vec3_add(a.point, b.point), 0.5));
    double height = fabs(vec3_dot(bulge, normal));
    if (!brep_surface_is_analytic(surface) || surface->type == BREP_TORUS)
        height = max_double(height, sampled_height(chart, (ChartPoint[]){a, b}, normal));
    if (!brep_surface_is_analytic(surface)) {
        /* The floors end the refinement at a crease. */
        excess = max_double(excess, height / max_double(MOST_SAG * length, tolerance / 8));
        const double swerve = vec3_norm(vec3_cross(bulge, vec3_unit(vec3_sub(b.point, a.point))));
        excess = max_double(excess, swerve / max_double(MOST_SWERVE * length, tolerance));
    }
    return max_double(excess, sqrt(height / (SAMPLED_SHARE * tolerance)));
}

static double area_of(Uv a, Uv b, Uv c) {
    return (b.u - a.u) * (c.v - a.v) - (b.v - a.v) * (c.u - a.u);
}

/* Zero outside the triangle. */
static double height_inside(const FaceChart *chart, const ChartPoint corners[3], Vec3 normal,
                            Uv at) {
    const double whole = area_of(corners[0].at, corners[1].at, corners[2].at);
    Vec3 flat = {0};
    for (int i = 0; i < 3; i++) {
        const double weight = area_of(at, corners[(i + 1) % 3].at, corners[(i + 2) % 3].at) / whole;
        if (!(weight > 0))
            return 0;
        flat = vec3_add_scaled(flat, weight, corners[i].point);
    }
    return fabs(vec3_dot(vec3_sub(face_chart_point(chart, at).point, flat), normal));
}

/* A bump may hide between the sides of a triangle. */
static bool strays_at_a_site(const FaceChart *chart, const ChartPoint corners[3], Uv centre,
                             Vec3 normal) {
    const Uv shift = shift_into_domain(chart, centre);
    size_t first[2], end[2];
    for (int axis = 0; axis < 2; axis++) {
        const double a = uv_axis(corners[0].at, axis), b = uv_axis(corners[1].at, axis);
        const double c = uv_axis(corners[2].at, axis), moved = uv_axis(shift, axis);
        first[axis] = sites_below(chart, axis, min_double(a, min_double(b, c)) + moved);
        end[axis] = sites_below(chart, axis, max_double(a, max_double(b, c)) + moved);
    }
    for (size_t i = first[0]; i < end[0]; i++)
        for (size_t j = first[1]; j < end[1]; j++) {
            const Uv at = {chart->sites[0][i] - shift.u, chart->sites[1][j] - shift.v};
            if (height_inside(chart, corners, normal, at) >
                SAMPLED_SHARE * chart->fineness.tolerance)
                return true;
        }
    return false;
}

TriangleFit face_chart_judge(const FaceChart *chart, const ChartPoint corners[3]) {
    if (chart->face->surface.type == BREP_PLANE)
        return TRIANGLE_FITS;
    const Uv centre =
        uv_between(uv_between(corners[0].at, corners[1].at, 0.5), corners[2].at, 1.0 / 3);
    const SurfaceJet jet = brep_surface_jet(&chart->face->surface, centre);
    const Vec3 normal = vec3_unit(vec3_cross(jet.du, jet.dv));
    const Vec3 b = vec3_sub(corners[1].point, corners[0].point);
    const Vec3 c = vec3_sub(corners[2].point, corners[0].point);
    const Vec3 bulge =
        vec3_add_scaled(vec3_sub(jet.point, corners[0].point), -1.0 / 3, vec3_add(b, c));
    if (fabs(vec3_dot(bulge, normal)) > SAMPLED_SHARE * chart->fineness.tolerance ||
        strays_at_a_site(chart, corners, centre, normal))
        return TRIANGLE_STRAYS;
    return vec3_dot(vec3_unit(vec3_cross(b, c)), normal) < 0.5 ? TRIANGLE_LEANS : TRIANGLE_FITS;
}

/* A chord of h in u sags by |n . duu| h^2 / 8, so u wants sqrt(|n . duu| / (8 tolerance)) chords a
 * unit; a twist counts for both parameters. */
Uv face_chart_scales(const FaceChart *chart, Uv low, Uv high) {
    enum { GRID = 4, SAMPLES = GRID * GRID };
    if (chart->face->surface.type == BREP_PLANE)
        return (Uv){1, 1};
    double speed[2] = {0}, bend[2] = {0}, twist = 0;
    for (int i = 0; i < SAMPLES; i++) {
        const int row = i / GRID, column = i % GRID;
        const Uv at = {uv_between(low, high, (row + 0.5) / GRID).u,
                       uv_between(low, high, (column + 0.5) / GRID).v};
        const SurfaceJet jet = brep_surface_jet(&chart->face->surface, at);
        const Vec3 normal = vec3_unit(vec3_cross(jet.du, jet.dv));
        speed[0] += vec3_norm(jet.du) / SAMPLES;
        speed[1] += vec3_norm(jet.dv) / SAMPLES;
        bend[0] += fabs(vec3_dot(normal, jet.duu)) / SAMPLES;
        bend[1] += fabs(vec3_dot(normal, jet.dvv)) / SAMPLES;
        twist += fabs(vec3_dot(normal, jet.duv)) / SAMPLES;
    }
    if (!(speed[0] * speed[1] > 0 && isfinite(speed[0] * speed[1])))
        return (Uv){1, 1};
    const Fineness *fineness = &chart->fineness;
    double density[2]; /* chords a length */
    for (int axis = 0; axis < 2; axis++) {
        const double curvature =
            bend[axis] / (speed[axis] * speed[axis]) + twist / (speed[0] * speed[1]);
        density[axis] = max_double(max_double(sqrt(curvature / (8 * fineness->tolerance)),
                                              1 / (chart->max_step[axis] * speed[axis])),
                                   1 / min_double(fineness->max_length, fineness->size));
    }
    const double stretch = clamp(density[0] / density[1], 1 / MOST_STRETCH, MOST_STRETCH);
    return (Uv){speed[0] * stretch, speed[1]};
}
