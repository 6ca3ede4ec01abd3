#include "cloud/meshing/cloud_mesh.h"

#include <string.h>

#include "base/random.h"
#include "base/scratch.h"
#include "cloud/meshing/material.h"
#include "cloud/meshing/outward.h"

/* Sites are shaken by this share of their radius, so that exact grids and planes tie nowhere. */
static const double SHAKE = 0.02;
/* Nothing was measured where no point is within this many spacings. Among random points that
 * happens once in 300 million places. */
static const double UNMEASURED = 2.5;
/* A closed surface that leaves out more of the points than this has lost part of an open one. */
static const double MOST_LEFT_OUT = 0.1;

typedef struct {
    const KdTree *tree;
    const Sites *sites;
    Delaunay delaunay;
    Vec3 *centres, *normals;
    bool *inside, *used;
} Meshing;

static bool is_invented(const Meshing *meshing, const uint32_t corners[3], bool closed) {
    const Site *sites = meshing->sites->items;
    double longest = 0, radius = 0, spacing = 0;
    Vec3 centroid = {0};
    for (int k = 0; k < 3; k++) {
        const Site *site = &sites[corners[k]];
        longest =
            max_double(longest, vec3_distance(site->point, sites[corners[(k + 1) % 3]].point));
        radius = max_double(radius, site->radius);
        spacing += site->spacing / 3;
        centroid = vec3_add_scaled(centroid, 1.0 / 3, site->point);
    }
    if (longest < 2 * radius + UNMEASURED * spacing)
        return false;
    if (!closed && longest > 2 * (radius + UNMEASURED * spacing))
        return true;      /* a sliver along the border */
    Neighbour nearest[2]; /* the first may be dust */
    kdtree_nearest(meshing->tree, centroid, 2, nearest);
    return sqrt(nearest[1].squared_distance) > UNMEASURED * spacing;
}

static bool surface_face(const Meshing *meshing, size_t cell, int face, uint32_t corners[3]) {
    const Tetrahedron *own = &meshing->delaunay.cells[cell];
    if (own->across[face] == NO_FACE || meshing->inside[own->across[face] / 4])
        return false;
    for (int k = 0; k < 3; k++) {
        corners[k] = own->corners[TETRAHEDRON_FACES[face][k]];
        if (corners[k] >= meshing->sites->count)
            return false;
    }
    return true;
}

static bool extract(const Meshing *meshing, bool closed, RepairedMesh *result) {
    const MaterialRequest request = {.delaunay = &meshing->delaunay,
                                     .sites = meshing->sites->items,
                                     .centres = meshing->centres,
                                     .normals = meshing->normals,
                                     .bounded = closed};
    if (!material_find(&request, meshing->inside))
        return false;
    size_t count = 0;
    uint32_t corners[3];
    for (size_t cell = 0; cell < meshing->delaunay.cell_count; cell++)
        for (int face = 0; face < 4 && meshing->inside[cell]; face++)
            count += surface_face(meshing, cell, face, corners);
    if (!repaired_mesh_create(result, meshing->sites->count, count))
        return false;
    for (size_t i = 0; i < meshing->sites->count; i++)
        result->mesh.vertices[i] = meshing->sites->items[i].point;
    count = 0;
    for (size_t cell = 0; cell < meshing->delaunay.cell_count; cell++)
        for (int face = 0; face < 4 && meshing->inside[cell]; face++) {
            if (!surface_face(meshing, cell, face, corners))
                continue;
            const bool invented = is_invented(meshing, corners, closed);
            if (invented && !closed)
                continue;
            memcpy(result->mesh.triangles[count], corners, sizeof corners);
            result->invented[count++] = invented;
        }
    result->mesh.triangle_count = count;
    return true;
}

static bool closes_well(const Meshing *meshing, const RepairedMesh *result) {
    double areas[2] = {0}, points[2] = {0};
    memset(meshing->used, 0, meshing->sites->count * sizeof(bool));
    for (size_t t = 0; t < result->mesh.triangle_count; t++) {
        areas[result->invented[t]] += vec3_norm(mesh_area_vector(&result->mesh, t));
        for (int k = 0; k < 3; k++)
            meshing->used[result->mesh.triangles[t][k]] = true;
    }
    for (size_t i = 0; i < meshing->sites->count; i++)
        if (vec3_dot(meshing->normals[i], meshing->normals[i]) > 0)
            points[meshing->used[i]] += meshing->sites->items[i].point_count;
    return areas[1] <= MOST_INVENTED * areas[0] && points[0] <= MOST_LEFT_OUT * points[1];
}

static Status triangulate(Meshing *meshing, const Observer *observer, Error *error) {
    Random random = {1};
    Vec3 *shaken = meshing->normals; /* not yet needed */
    for (size_t i = 0; i < meshing->sites->count; i++) {
        const Site *site = &meshing->sites->items[i];
        Vec3 shake;
        shake.x = random_uniform(&random) - 0.5;
        shake.y = random_uniform(&random) - 0.5;
        shake.z = random_uniform(&random) - 0.5;
        shaken[i] = vec3_add_scaled(site->point, SHAKE * site->radius, shake);
    }
    return delaunay_create(&meshing->delaunay, shaken, meshing->sites->count, observer, error);
}

static Status find_surface(Meshing *meshing, Scratch *scratch, const Observer *observer,
                           RepairedMesh *result, Error *error) {
    const size_t cells = meshing->delaunay.cell_count;
    meshing->centres = SCRATCH(scratch, Vec3, cells);
    meshing->inside = SCRATCH(scratch, bool, cells);
    if (scratch->failed)
        return FAIL_NO_MEMORY(error);
    for (size_t cell = 0; cell < cells; cell++)
        meshing->centres[cell] = delaunay_centre(&meshing->delaunay, cell);
    for (int open = 0; open < 2; open++) {
        if (!outward_normals(meshing->sites, &meshing->delaunay, meshing->centres, open,
                             meshing->normals))
            return FAIL_NO_MEMORY(error);
        if (observer_stop(observer) == STOP_CANCEL)
            return FAIL_CANCELLED(error);
        if (!extract(meshing, true, result))
            return FAIL_NO_MEMORY(error);
        if (closes_well(meshing, result))
            return STATUS_OK;
        repaired_mesh_free(result);
    }
    return extract(meshing, false, result) ? STATUS_OK : FAIL_NO_MEMORY(error);
}

Status cloud_mesh(const KdTree *tree, const Sites *sites, const Observer *observer,
                  RepairedMesh *result, Error *error) {
    *result = (RepairedMesh){0};
    Scratch scratch = {0};
    Meshing meshing = {.tree = tree,
                       .sites = sites,
                       .normals = SCRATCH(&scratch, Vec3, sites->count),
                       .used = SCRATCH(&scratch, bool, sites->count)};
    Status status = scratch.failed ? FAIL_NO_MEMORY(error) : triangulate(&meshing, observer, error);
    if (status == STATUS_OK)
        status = find_surface(&meshing, &scratch, observer, result, error);
    delaunay_free(&meshing.delaunay);
    scratch_free(&scratch);
    return status;
}
