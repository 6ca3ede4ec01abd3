#include "inspect/probes.h"

#include "base/order.h"

enum { EVEN_CANDIDATES = 4000, SPACING_PROBES = 101, DUST_NEIGHBOURS = 4 };
enum { CURVE_NEIGHBOURS = 6, SURFACE_NEIGHBOURS = 12, MOST_NEIGHBOURS = 96 };
enum { COARSE_POINTS = 250, COARSE_NEIGHBOURS = 8 };

/* Dust lies this many usual spacings from its neighbours. Lower drops sparse regions too. */
static const double DUST_SPACINGS = 6;
/* A neighbourhood shows a direction if it is this much thinner across it than along the surface, */
static const double FLATNESS = 0.2;
/* and is no mere piece of one scan line. */
static const double LEAST_BREADTH = 0.2;

static double neighbour_distance(const Probes *probes, Vec3 point) {
    Neighbour found[DUST_NEIGHBOURS];
    const size_t count = kdtree_nearest(&probes->tree, point, DUST_NEIGHBOURS, found);
    return sqrt(found[count - 1].squared_distance);
}

bool probes_is_dust(const Probes *probes, Vec3 point) {
    return neighbour_distance(probes, point) > probes->lonely;
}

void spread_to_front(Vec3 *points, size_t count, size_t wanted, double *gaps) {
    for (size_t i = 0; i < count; i++)
        gaps[i] = INFINITY;
    for (size_t placed = 1; placed < min_size(wanted, count); placed++) {
        size_t farthest = placed;
        for (size_t i = placed; i < count; i++) {
            const Vec3 offset = vec3_sub(points[i], points[placed - 1]);
            gaps[i] = min_double(gaps[i], vec3_dot(offset, offset));
            farthest = gaps[i] > gaps[farthest] ? i : farthest;
        }
        const Vec3 chosen = points[farthest];
        points[farthest] = points[placed];
        gaps[farthest] = gaps[placed];
        points[placed] = chosen;
    }
}

bool probes_create(Probes *probes, const Vec3 *points, size_t count, bool is_curve,
                   Scratch *scratch) {
    *probes = (Probes){.points = points,
                       .count = count,
                       .is_curve = is_curve,
                       .even = SCRATCH(scratch, Vec3, EVEN_CANDIDATES)};
    double *gaps = SCRATCH(scratch, double, EVEN_CANDIDATES);
    if (!probes->even || !gaps || !kdtree_create(&probes->tree, (const double *)points, count, 3))
        return false;
    const size_t asked = min_size(SPACING_PROBES, count);
    for (size_t i = 0; i < asked; i++)
        gaps[i] = neighbour_distance(probes, points[i]);
    const double spacing = select_rank(gaps, asked, asked * 3 / 4);
    probes->lonely = spacing > 0 ? DUST_SPACINGS * spacing : INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < min_size(count, EVEN_CANDIDATES); i++)
        if (!probes_is_dust(probes, points[i]))
            probes->even[kept++] = points[i];
    probes->even_count = min_size(kept, PROBES_MOST_EVEN);
    spread_to_front(probes->even, kept, probes->even_count, gaps);
    return true;
}

void probes_free(Probes *probes) {
    kdtree_free(&probes->tree);
}

static Vec3 clear_axis(const Scatter *scatter, bool is_curve) {
    const Spread spread = scatter_spread(scatter);
    const double *widths = spread.widths;
    if (is_curve)
        return widths[1] < FLATNESS * widths[0] ? spread.axes[0] : (Vec3){0};
    const bool is_flat = widths[2] < FLATNESS * widths[1] && widths[1] > LEAST_BREADTH * widths[0];
    return is_flat ? spread.axes[2] : (Vec3){0};
}

/* From the nearest of the even points: wide enough to span a scan's lines or a thin wall. */
static Vec3 coarse_normal(const Probes *probes, Vec3 point) {
    const size_t count = min_size(probes->even_count, COARSE_POINTS);
    Ranked ranks[COARSE_POINTS];
    for (size_t i = 0; i < count; i++)
        ranks[i] = (Ranked){vec3_distance(probes->even[i], point), i};
    sort_ranked(ranks, count);
    Scatter scatter = {0};
    for (size_t i = 0; count >= COARSE_NEIGHBOURS && i < COARSE_NEIGHBOURS; i++)
        scatter_add(&scatter, probes->even[ranks[i].index]);
    return clear_axis(&scatter, false);
}

/* The neighbourhood doubles until it rises above the noise. */
Anchor probes_anchor(const Probes *probes, Vec3 point) {
    Neighbour found[MOST_NEIGHBOURS];
    const size_t count = kdtree_nearest(&probes->tree, point, MOST_NEIGHBOURS, found);
    Scatter scatter = {0};
    for (size_t i = 0, enough = probes->is_curve ? CURVE_NEIGHBOURS : SURFACE_NEIGHBOURS; i < count;
         i++) {
        scatter_add(&scatter, probes->points[found[i].index]);
        if (i + 1 < enough)
            continue;
        const Vec3 axis = clear_axis(&scatter, probes->is_curve);
        if (vec3_norm(axis) > 0)
            return (Anchor){.point = point, .axis = axis};
        enough *= 2;
    }
    return (Anchor){.point = point,
                    .axis = probes->is_curve ? (Vec3){0} : coarse_normal(probes, point)};
}
