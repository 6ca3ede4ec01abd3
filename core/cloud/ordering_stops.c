/* From close up a band is an area, and from afar a line. The scale at which it turns into one gives
 * its width. Mean shift over that width (Fukunaga and Hostetler) then leaves a single row. */
#include "cloud/ordering_stops.h"

#include "base/kdtree.h"
#include "base/order.h"
#include "base/random.h"
#include "cloud/principal_axes.h"

#include <stdlib.h>

enum { PROBES = 200, ROW = 6, PATCH = 16, CROWD = 48, FEWEST_IN_A_BAND = 100, SHIFTS = 3 };

/* Neighbours are in a row if they stray from their chord by less than this share of it. */
static const double ROW_THICKNESS = 0.12;

/* If a quarter of the rows are this thin, the others are thick from the shape and not from noise.
 */
static const double CLEAN_THICKNESS = 0.015;

/* In a quarter of noisy rows, no point is more standard deviations off the chord than this. */
static const double ROW_OFFSET = 1.3;

/* A patch is a piece of a line below the first ratio of its width to its length, and of an area
 * above the second. */
static const double SLENDER = 0.27, STOUT = 0.55;

/* In standard deviations of the band: the reach of the mean shift, and the distances within which
 * stops merge before it and after it. */
static const double SHIFT_REACH = 4, FINE_MERGE = 1.2, COARSE_MERGE = 3;

/* A stray's neighbours are this many times as far as is usual. */
static const double LONELY = 3;

static bool build_tree(KdTree *tree, const Vec3 *points, size_t count) {
    return kdtree_create(tree, &points[0].x, count, 3);
}

/* A point with its nearest neighbours. */
typedef struct {
    double nearest, farthest;
    double length;    /* of the chord between the two that are farthest apart */
    double thickness; /* how far the others are from it, as a share of that */
} Row;

static Row row_at(const KdTree *tree, const Vec3 *points, Vec3 centre) {
    Neighbour found[ROW];
    const size_t count = kdtree_nearest(tree, centre, ROW, found);
    const Vec3 far = points[found[count - 1].index];
    Vec3 chord = {0};
    for (size_t k = 0; k < count; k++)
        if (vec3_distance(points[found[k].index], far) > vec3_norm(chord))
            chord = vec3_sub(points[found[k].index], far);
    double across = 0;
    for (size_t k = 0; k < count; k++)
        across =
            max_double(across, vec3_norm(vec3_cross(vec3_sub(points[found[k].index], far), chord)));
    return (Row){.nearest = sqrt(found[count > 1].squared_distance),
                 .farthest = sqrt(found[count - 1].squared_distance),
                 .length = vec3_norm(chord),
                 .thickness = across / (vec3_dot(chord, chord) + 1e-300)};
}

/* The centre of mass of a stop and of its neighbours within `radius`. With `taken`, only those that
 * are not flagged count, and they are flagged. */
static Vec3 centre_around(const Stops *stops, const KdTree *tree, size_t index, double radius,
                          bool *taken, double *mass) {
    Neighbour found[CROWD];
    const Vec3 own = stops->points[index];
    const size_t count = kdtree_nearest(tree, own, radius > 0 ? CROWD : ROW, found);
    Vec3 moment = {0};
    *mass = stops->masses[index];
    for (size_t k = 0; k < count && found[k].squared_distance <= radius * radius; k++) {
        const size_t other = found[k].index;
        if (other == index || (taken && (other < index || taken[other])))
            continue;
        if (taken)
            taken[other] = true;
        moment = vec3_add_scaled(moment, stops->masses[other], vec3_sub(stops->points[other], own));
        *mass += stops->masses[other];
    }
    return vec3_add_scaled(own, 1 / *mass, moment);
}

/* Until no two stops are within `radius`. */
static bool merge_within(Stops *stops, double radius) {
    for (size_t before = 0; before != stops->count;) {
        before = stops->count;
        KdTree tree;
        bool *taken = calloc(before, sizeof *taken);
        if (!taken || !build_tree(&tree, stops->points, before)) {
            free(taken);
            return false;
        }
        stops->count = 0;
        for (size_t i = 0; i < before; i++) {
            if (taken[i])
                continue;
            double mass;
            stops->points[stops->count] = centre_around(stops, &tree, i, radius, taken, &mass);
            stops->masses[stops->count++] = mass;
        }
        kdtree_free(&tree);
        free(taken);
    }
    return true;
}

bool stops_merge_repeats(Stops *stops) {
    return merge_within(stops, 0);
}

static void drop_massless(Stops *stops) {
    size_t kept = 0;
    for (size_t i = 0; i < stops->count; i++)
        if (stops->masses[i] > 0) {
            stops->points[kept] = stops->points[i];
            stops->masses[kept++] = stops->masses[i];
        }
    stops->count = kept;
}

bool stops_drop_strays(Stops *stops, size_t most, double *spacing) {
    KdTree tree;
    Ranked *strays = malloc(stops->count * sizeof *strays);
    if (!strays || !build_tree(&tree, stops->points, stops->count)) {
        free(strays);
        return false;
    }
    double reaches[PROBES];
    for (size_t i = 0; i < PROBES; i++)
        reaches[i] =
            row_at(&tree, stops->points, stops->points[i * stops->count / PROBES]).farthest;
    *spacing = select_rank(reaches, PROBES, PROBES / 2);
    size_t count = 0;
    for (size_t i = 0; i < stops->count; i++) {
        const Row row = row_at(&tree, stops->points, stops->points[i]);
        /* A far point and a cluster are thin together, but no row. */
        if (row.farthest > LONELY * *spacing &&
            (row.thickness > ROW_THICKNESS || row.nearest > row.length / 2))
            strays[count++] = (Ranked){-row.farthest, i};
    }
    sort_ranked(strays, count);
    for (size_t i = 0; i < min_size(count, most); i++)
        stops->masses[strays[i].index] = 0;
    drop_massless(stops);
    kdtree_free(&tree);
    free(strays);
    return true;
}

/* What the neighbourhoods among some points are like. */
typedef struct {
    bool is_row, is_clean;
    double row_scatter;      /* the standard deviation across such a row */
    double stoutness, width; /* of a patch: as a share of its length, and as a standard deviation */
} Texture;

static bool texture_of(const Vec3 *points, size_t count, Texture *texture) {
    KdTree tree;
    if (!build_tree(&tree, points, count))
        return false;
    double thicknesses[PROBES], offsets[PROBES], ratios[PROBES], widths[PROBES];
    for (size_t i = 0; i < PROBES; i++) {
        const Vec3 centre = points[i * count / PROBES];
        Neighbour found[PATCH];
        Scatter scatter = {0};
        for (size_t k = kdtree_nearest(&tree, centre, PATCH, found); k-- > 0;)
            scatter_add(&scatter, points[found[k].index]);
        const Spread spread = scatter_spread(&scatter);
        const Row row = row_at(&tree, points, centre);
        thicknesses[i] = row.thickness;
        offsets[i] = row.thickness * row.length;
        widths[i] = spread.widths[1];
        ratios[i] = spread.widths[1] / (spread.widths[0] + 1e-300);
    }
    kdtree_free(&tree);
    *texture =
        (Texture){.is_row = select_rank(thicknesses, PROBES, PROBES * 6 / 10) <= ROW_THICKNESS,
                  .is_clean = select_rank(thicknesses, PROBES, PROBES / 4) <= CLEAN_THICKNESS,
                  .row_scatter = select_rank(offsets, PROBES, PROBES / 4) / ROW_OFFSET,
                  .stoutness = select_rank(ratios, PROBES, PROBES / 2),
                  .width = select_rank(widths, PROBES, PROBES * 6 / 10)};
    return true;
}

/* Looks at ever fewer of the stops, so that a patch covers ever more of the band. */
static bool measure_band(const Stops *stops, double *scatter) {
    Vec3 *some = malloc(stops->count * sizeof *some);
    if (!some)
        return false;
    Random random = random_seeded(0, 0);
    for (size_t i = 0; i < stops->count; i++) {
        const size_t other = random_index(&random, i + 1);
        some[i] = stops->points[i];
        some[i] = some[other];
        some[other] = stops->points[i];
    }
    bool measured = true;
    double least = STOUT;
    for (size_t count = stops->count; count >= 4 * (size_t)PATCH && least > SLENDER;
         count = 2 * count / 3) {
        Texture texture;
        measured = texture_of(some, count, &texture);
        if (!measured || (least < STOUT && texture.stoutness > least))
            break;
        if (count == stops->count && (texture.is_row || texture.is_clean)) {
            /* A noisy row has clumps where its points happen to crowd. */
            *scatter = texture.is_clean ? 0 : texture.row_scatter;
            break;
        }
        /* Bends widen patches too, but leave some rows thin. */
        if (texture.stoutness < least)
            *scatter = min_double(texture.width, 3 * texture.row_scatter);
        least = min_double(least, texture.stoutness);
    }
    free(some);
    return measured;
}

static bool shift_to_means(Stops *stops, double radius) {
    KdTree tree;
    Vec3 *shifted = malloc(stops->count * sizeof *shifted);
    const bool built = shifted && build_tree(&tree, stops->points, stops->count);
    for (size_t i = 0; built && i < stops->count; i++)
        shifted[i] = centre_around(stops, &tree, i, radius, NULL, &(double){0});
    for (size_t i = 0; built && i < stops->count; i++)
        stops->points[i] = shifted[i];
    if (built)
        kdtree_free(&tree);
    free(shifted);
    return built;
}

bool stops_thin_to_a_row(Stops *stops, const Observer *observer, double *scatter) {
    *scatter = 0;
    if (stops->count >= FEWEST_IN_A_BAND && !measure_band(stops, scatter))
        return false;
    if (*scatter == 0)
        return true;
    for (int shift = 0; shift < SHIFTS && observer_stop(observer) == STOP_NONE; shift++)
        if (!merge_within(stops, FINE_MERGE * *scatter) ||
            !shift_to_means(stops, SHIFT_REACH * *scatter))
            return false;
    return merge_within(stops, COARSE_MERGE * *scatter);
}
