#include "cloud/meshing/outward.h"

#include "base/disjoint_sets.h"
#include "base/scratch.h"
#include "cloud/meshing/signs.h"

/* A piece with less than this share of the largest one's points is a stray. */
static const double STRAY_SHARE = 0.005;
/* What is left of a tie across a gap in an open scan. */
static const float FAR_TIE = 1e-4F;

static void forget_strays(const Sites *sites, const Delaunay *delaunay, uint32_t *sets,
                          size_t *sizes, Vec3 *normals) {
    sets_start(sets, sites->count);
    for (size_t i = 0; i < delaunay->cell_count; i++) {
        const uint32_t *corners = delaunay->cells[i].corners;
        /* Corner 0 is the newest, and every edge was once drawn from a newest corner. */
        for (int k = 1; k < 4 && corners[0] < sites->count; k++)
            if (corners[k] < sites->count && sets[corners[0]] != sets[corners[k]] &&
                sites_are_near(&sites->items[corners[0]], &sites->items[corners[k]]))
                sets_join(sets, corners[0], corners[k]);
    }
    size_t largest = 0;
    for (uint32_t i = 0; i < sites->count; i++)
        largest = max_size(largest, sizes[sets_find(sets, i)] += sites->items[i].point_count);
    for (uint32_t i = 0; i < sites->count; i++)
        if ((double)sizes[sets_find(sets, i)] < STRAY_SHARE * (double)largest)
            normals[i] = (Vec3){0};
}

/* Where the cloud is not flat, the normal points to the centre of the largest sphere: Amenta and
 * Bern's pole. */
static void find_normals(const Sites *sites, const Delaunay *delaunay, const Vec3 *centres,
                         Vec3 *normals) {
    for (size_t i = 0; i < sites->count; i++)
        normals[i] = (Vec3){0};
    for (size_t i = 0; i < delaunay->cell_count; i++)
        for (int k = 0; k < 4; k++) {
            const uint32_t site = delaunay->cells[i].corners[k];
            const Vec3 ray = vec3_sub(centres[i], delaunay->points[site]);
            if (site < sites->count && vec3_dot(ray, ray) > vec3_dot(normals[site], normals[site]))
                normals[site] = ray;
        }
    for (size_t i = 0; i < sites->count; i++) {
        const Vec3 flat = sites->items[i].normal;
        normals[i] = vec3_dot(flat, flat) > 0 ? flat : vec3_unit(normals[i]);
    }
}

/* The sphere on one side of a site that comes nearest to touching the surface there. */
typedef struct {
    uint32_t cell;
    float cosine;
} Touch;

static void find_touches(const Delaunay *delaunay, const Vec3 *centres, const Vec3 *normals,
                         Touch (*touches)[2]) {
    for (uint32_t i = 0; i < delaunay->cell_count; i++) {
        const uint32_t *corners = delaunay->cells[i].corners;
        const double inverse = 1 / vec3_distance(centres[i], delaunay->points[corners[0]]);
        for (int k = 0; k < 4; k++) {
            const uint32_t site = corners[k];
            if (site >= delaunay->point_count)
                continue;
            const Vec3 ray = vec3_sub(centres[i], delaunay->points[site]);
            const float cosine = (float)(vec3_dot(ray, normals[site]) * inverse);
            Touch *touch = &touches[site][cosine > 0];
            if (fabsf(cosine) > fabsf(touch->cosine))
                *touch = (Touch){i, cosine};
        }
    }
}

/* Adds a site's ties through one sphere, and returns how strongly it faces the far points. */
static double tie_through(const Delaunay *delaunay, const Vec3 *centres, const Vec3 *normals,
                          uint32_t site, Touch touch, Tie **ties) {
    double outward = 0;
    for (int k = 0; k < 4 && touch.cosine != 0; k++) {
        const uint32_t other = delaunay->cells[touch.cell].corners[k];
        if (other >= delaunay->point_count) {
            outward = touch.cosine;
        } else if (other != site) {
            const Vec3 ray = vec3_unit(vec3_sub(centres[touch.cell], delaunay->points[other]));
            const double both = touch.cosine * vec3_dot(ray, normals[other]);
            if (both != 0) /* cubed: a sphere that cuts the surface says little */
                *(*ties)++ = (Tie){site, other, (float)(both * both * both)};
        }
    }
    return outward;
}

bool outward_normals(const Sites *sites, const Delaunay *delaunay, const Vec3 *centres, bool open,
                     Vec3 *normals) {
    const size_t count = sites->count;
    Scratch scratch = {0};
    uint32_t *sets = SCRATCH(&scratch, uint32_t, count);
    size_t *sizes = SCRATCH(&scratch, size_t, count);
    Touch(*touches)[2] = scratch_take(&scratch, count, sizeof *touches);
    Tie *ties = SCRATCH(&scratch, Tie, 6 * count), *end = ties;
    double *votes = SCRATCH(&scratch, double, count);
    int8_t *signs = SCRATCH(&scratch, int8_t, count);
    bool done = !scratch.failed;
    if (done) {
        find_normals(sites, delaunay, centres, normals);
        forget_strays(sites, delaunay, sets, sizes, normals);
        find_touches(delaunay, centres, normals, touches);
        for (uint32_t i = 0; i < count; i++)
            for (int side = 0; side < 2; side++)
                votes[i] += tie_through(delaunay, centres, normals, i, touches[i][side], &end);
        sets_start(sets, count);
        for (Tie *tie = ties; tie < end; tie++) {
            sets_join(sets, tie->a, tie->b);
            if (open && !sites_are_near(&sites->items[tie->a], &sites->items[tie->b]))
                tie->weight *= FAR_TIE;
        }
        done = signs_agree(ties, (size_t)(end - ties), count, signs);
    }
    if (done) {
        /* A set's root is its first site. */
        for (uint32_t i = 0; i < count; i++) {
            const double vote = votes[i] * signs[i];
            votes[i] = 0;
            votes[sets_find(sets, i)] += vote;
        }
        for (uint32_t i = 0; i < count; i++)
            normals[i] =
                vec3_scale(normals[i], votes[sets_find(sets, i)] < 0 ? -signs[i] : signs[i]);
    }
    scratch_free(&scratch);
    return done;
}
