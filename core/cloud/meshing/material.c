/* Each corner of a cell votes by the side of its tangent plane that the cell lies on:
 *
 *   score = sum over corners of  n . unit(centroid - p) + SPHERE_SAY n . unit(centre - p),
 *
 * negative for material. The centroid keeps thin walls and the sides of holes whole. The sphere's
 * centre decides the slivers that lie flat in the surface, alike for neighbouring ones. */
#include "cloud/meshing/material.h"

#include "base/scratch.h"
#include "cloud/meshing/needles.h"

static const double SPHERE_SAY = 0.3;
/* What a face between material and air costs, in score, where their spheres coincide. Where the
 * spheres only touch, the face is likely surface and gains as much. */
static const double SURFACE_COST = 0.35;
static const float FORCED = 1e6F;

enum {
    SMOOTHING_SWEEPS = 3,
    MOST_TURNS = 8, /* of one cell in mending, so that it ends */
};

typedef struct {
    const Delaunay *delaunay;
    const Vec3 *centres;
    bool *inside;
    float *scores;
    uint8_t *turns;

    uint32_t *cell_at; /* by site: any cell with that corner */
    uint32_t *waiting; /* a stack of sites to look at */
    bool *is_waiting;
    size_t waiting_count;

    uint32_t *star, *seen; /* the cells around one site, group after group; a stamp by cell */
    uint32_t stamp;
} Material;

static float score_cell(const MaterialRequest *request, size_t cell) {
    const Delaunay *delaunay = request->delaunay;
    const uint32_t *corners = delaunay->cells[cell].corners;
    Vec3 centroid = {0};
    for (int k = 0; k < 4; k++) {
        if (request->bounded && corners[k] >= delaunay->point_count)
            return FORCED;
        centroid = vec3_add_scaled(centroid, 0.25, delaunay->points[corners[k]]);
    }
    const Vec3 centre = request->centres[cell];
    const double say = SPHERE_SAY / vec3_distance(centre, delaunay->points[corners[0]]);
    double score = 0;
    for (int k = 0; k < 4; k++) {
        if (corners[k] >= delaunay->point_count)
            continue;
        const Vec3 point = delaunay->points[corners[k]], normal = request->normals[corners[k]];
        const Vec3 ray = vec3_sub(centroid, point);
        score += vec3_dot(normal, ray) / vec3_norm(ray) +
                 say * vec3_dot(normal, vec3_sub(centre, point));
    }
    return (float)score;
}

/* The cosine of the angle at which the spheres of two neighbouring cells cross. */
static double overlap(const Material *material, uint32_t cell, int face) {
    const Tetrahedron *own = &material->delaunay->cells[cell];
    const Vec3 shared = material->delaunay->points[own->corners[(face + 1) % 4]];
    const Vec3 a = vec3_sub(material->centres[cell], shared);
    const Vec3 b = vec3_sub(material->centres[own->across[face] / 4], shared);
    return vec3_dot(a, b) / sqrt(vec3_dot(a, a) * vec3_dot(b, b));
}

static void smooth(const Material *material) {
    for (int sweep = 0; sweep < SMOOTHING_SWEEPS; sweep++)
        for (uint32_t cell = 0; cell < material->delaunay->cell_count; cell++) {
            double score = material->scores[cell];
            if (fabs(score) > 3 * SURFACE_COST)
                continue;
            for (int face = 0; face < 4; face++) {
                const uint32_t across = material->delaunay->cells[cell].across[face];
                if (across != NO_FACE)
                    score += (material->inside[across / 4] ? -SURFACE_COST : SURFACE_COST) *
                             (0.75 * overlap(material, cell, face) + 0.25);
            }
            material->inside[cell] = score < 0;
        }
}

/* Cells around a site that are alike and hang together by faces: star[first] to star[end - 1]. */
typedef struct {
    size_t first, end;
    double cost; /* of turning them all */
    bool inside;
} Group;

enum { MOST_GROUPS = 32 };

/* Returns how many groups there are; beyond MOST_GROUPS the rest go unseen. */
static size_t find_groups(Material *material, uint32_t site, Group *groups) {
    uint32_t seeds[4 * MOST_GROUPS] = {material->cell_at[site]};
    size_t seed_count = 1, count = 0, end = 0;
    const uint32_t stamp = ++material->stamp;
    while (seed_count > 0 && count < MOST_GROUPS) {
        const uint32_t seed = seeds[--seed_count];
        if (material->seen[seed] == stamp)
            continue;
        Group group = {.first = end, .inside = material->inside[seed]};
        material->seen[material->star[end++] = seed] = stamp;
        for (size_t i = group.first; i < end; i++) {
            const uint32_t at = material->star[i];
            const Tetrahedron *cell = &material->delaunay->cells[at];
            const int turns = material->turns[at];
            group.cost += turns >= MOST_TURNS
                              ? FORCED
                              : (fabsf(material->scores[at]) + 0.1) * (1 + 4 * turns * turns);
            for (int face = 0; face < 4; face++) {
                const uint32_t next = cell->across[face] / 4;
                if (cell->corners[face] == site || material->seen[next] == stamp)
                    continue;
                if (material->inside[next] == group.inside)
                    material->seen[material->star[end++] = next] = stamp;
                else if (seed_count < 4 * MOST_GROUPS)
                    seeds[seed_count++] = next;
            }
        }
        group.end = end;
        groups[count++] = group;
    }
    return count;
}

static void turn_group(Material *material, Group group) {
    for (size_t i = group.first; i < group.end; i++) {
        const uint32_t cell = material->star[i];
        material->inside[cell] = !group.inside;
        material->turns[cell]++;
        for (int k = 0; k < 4; k++) {
            const uint32_t site = material->delaunay->cells[cell].corners[k];
            if (site < material->delaunay->point_count && !material->is_waiting[site]) {
                material->is_waiting[site] = true;
                material->waiting[material->waiting_count++] = site;
            }
        }
    }
}

/* The surface is a manifold at a site when the cells around it make at most two groups. */
static void mend_site(Material *material, uint32_t site) {
    Group groups[MOST_GROUPS];
    const size_t count = find_groups(material, site, groups);
    if (count <= 2)
        return;
    size_t cheapest = 0;
    for (size_t i = 1; i < count; i++)
        if (groups[i].cost < groups[cheapest].cost)
            cheapest = i;
    if (groups[cheapest].cost < FORCED)
        turn_group(material, groups[cheapest]);
}

static void mend(Material *material) {
    const Delaunay *delaunay = material->delaunay;
    for (uint32_t cell = 0; cell < delaunay->cell_count; cell++)
        for (int k = 0; k < 4; k++) {
            const uint32_t site = delaunay->cells[cell].corners[k];
            if (site >= delaunay->point_count)
                continue;
            material->cell_at[site] = cell;
            material->is_waiting[site] = true;
        }
    for (uint32_t site = 0; site < delaunay->point_count; site++)
        if (material->is_waiting[site])
            material->waiting[material->waiting_count++] = site;
    while (material->waiting_count > 0) {
        const uint32_t site = material->waiting[--material->waiting_count];
        material->is_waiting[site] = false;
        mend_site(material, site);
    }
}

bool material_find(const MaterialRequest *request, bool *inside) {
    const size_t cells = request->delaunay->cell_count, sites = request->delaunay->point_count;
    Scratch scratch = {0};
    Material material = {.delaunay = request->delaunay,
                         .centres = request->centres,
                         .inside = inside,
                         .scores = SCRATCH(&scratch, float, cells),
                         .turns = SCRATCH(&scratch, uint8_t, cells),
                         .cell_at = SCRATCH(&scratch, uint32_t, sites),
                         .waiting = SCRATCH(&scratch, uint32_t, sites),
                         .is_waiting = SCRATCH(&scratch, bool, sites),
                         .star = SCRATCH(&scratch, uint32_t, cells),
                         .seen = SCRATCH(&scratch, uint32_t, cells)};
    bool ready = !scratch.failed;
    if (ready) {
        for (size_t cell = 0; cell < cells; cell++) {
            material.scores[cell] = score_cell(request, cell);
            inside[cell] = material.scores[cell] < 0;
        }
        smooth(&material);
        ready = needles_remove(request->delaunay, request->sites, inside);
        mend(&material);
    }
    scratch_free(&scratch);
    return ready;
}
