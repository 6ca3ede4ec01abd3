#include "cloud/meshing/grain.h"

#include <stdlib.h>

#include "base/order.h"
#include "cloud/meshing/balls.h"
#include "linalg/band.h"

enum { PROBES = 400, TERMS = 6, FEWEST_NEIGHBOURS = 16, MOST_NEIGHBOURS = 1296 };

/* Neighbours are a sheet when they scatter less than this share of their radius about a quadric.
 * Otherwise the noise is as large as the neighbourhood, which must grow. */
static const double SHEET_THICKNESS = 0.1;
/* The lower quartile ignores creases. Of a deviation with ten degrees of freedom it is this. */
static const double QUARTILE_BIAS = 0.82;
/* mean |r| / rms r is 0.8 for noise, 0.87 for a filled slab, and 1 for both sides of a wall. */
static const double TWO_SHEETS = 0.9;

typedef struct {
    double radius, rms, mean_size;
} Probe;

static void quadric_terms(Vec3 offset, Vec3 x, Vec3 y, double terms[TERMS]) {
    const double u = vec3_dot(offset, x), v = vec3_dot(offset, y);
    terms[0] = 1, terms[1] = u, terms[2] = v, terms[3] = u * u, terms[4] = u * v, terms[5] = v * v;
}

static Probe probe_quadric(const Vec3 *offsets, size_t count, double radius) {
    if (!(radius > 0) || count <= TERMS)
        return (Probe){.radius = radius};
    const Vec3 normal = ball_plane(offsets, count).normal;
    const Vec3 x = vec3_scale(vec3_perpendicular(normal), 1 / radius), y = vec3_cross(normal, x);
    double values[TERMS * TERMS] = {0}, solution[TERMS] = {0}, terms[TERMS];
    Band band = {.size = TERMS, .width = TERMS - 1, .values = values};
    for (size_t i = 0; i < count; i++) {
        quadric_terms(offsets[i], x, y, terms);
        for (size_t a = 0; a < TERMS; a++) {
            solution[a] += terms[a] * vec3_dot(offsets[i], normal);
            for (size_t b = a; b < TERMS; b++)
                *band_at(&band, b, a) += terms[a] * terms[b] + (a == b ? 1e-10 : 0);
        }
    }
    if (!band_factor(&band))
        return (Probe){.radius = radius};
    band_solve(&band, solution, 1);
    double squares = 0, sizes = 0;
    for (size_t i = 0; i < count; i++) {
        quadric_terms(offsets[i], x, y, terms);
        double residual = vec3_dot(offsets[i], normal);
        for (size_t a = 0; a < TERMS; a++)
            residual -= solution[a] * terms[a];
        squares += residual * residual;
        sizes += fabs(residual);
    }
    const double freedom = (double)(count - TERMS);
    return (Probe){.radius = radius,
                   .rms = sqrt(squares / freedom),
                   .mean_size = sizes / sqrt(freedom * (double)count)};
}

typedef struct {
    double radius, rms, two_sidedness;
} Typical;

static Typical probe_cloud(const KdTree *tree, size_t neighbours, Neighbour *found, Ball *ball) {
    /* Larger neighbourhoods vary less and cost more. */
    const size_t count = min_size(tree->count, neighbours > 100 ? PROBES / 8 : PROBES);
    double radii[PROBES], deviations[PROBES], ratios[PROBES];
    for (size_t i = 0; i < count; i++) {
        const Vec3 centre = tree->entries[(2 * i + 1) * tree->count / (2 * count)].point;
        const size_t got = kdtree_nearest(tree, centre, neighbours, found);
        const double radius = sqrt(found[got - 1].squared_distance);
        Probe probe = {.radius = radius};
        if (ball_gather(ball, tree, centre, radius * (1 + 1e-9), 4 * neighbours))
            probe = probe_quadric(ball->offsets, ball->count, radius);
        radii[i] = radius;
        deviations[i] = probe.rms;
        ratios[i] = probe.rms > 0 ? probe.mean_size / probe.rms : 0;
    }
    return (Typical){.radius = select_rank(radii, count, count / 2),
                     .rms = select_rank(deviations, count, count / 4),
                     .two_sidedness = select_rank(ratios, count, count / 2)};
}

bool grain_measure(const KdTree *tree, Grain *grain) {
    Neighbour *found = malloc(MOST_NEIGHBOURS * sizeof *found);
    if (!found)
        return false;
    Ball ball = {0};
    *grain = (Grain){0};
    for (size_t k = FEWEST_NEIGHBOURS; k <= MOST_NEIGHBOURS && !grain->is_sheet; k *= 3) {
        const Typical typical = probe_cloud(tree, k, found, &ball);
        const double others = (double)min_size(k, tree->count) - 1;
        const bool thin_wall = typical.two_sidedness > TWO_SHEETS;
        const double noise =
            thin_wall ? typical.rms * sqrt(max_double(1 - pow(typical.two_sidedness, 2), 0)) / 2
                      : typical.rms / (k == FEWEST_NEIGHBOURS ? QUARTILE_BIAS : 0.95);
        grain->is_sheet =
            typical.radius > 0 && (thin_wall || typical.rms < SHEET_THICKNESS * typical.radius);
        if (k == FEWEST_NEIGHBOURS || grain->is_sheet) {
            grain->spacing = typical.radius * sqrt(PI / max_double(others, 1));
            grain->noise = noise;
        }
        if (12 * k > tree->count) /* the next would span the whole object */
            break;
    }
    const bool failed = ball.failed;
    ball_free(&ball);
    free(found);
    return !failed;
}
