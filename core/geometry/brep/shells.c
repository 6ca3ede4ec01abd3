#include "geometry/brep/shells.h"

#include "base/disjoint_sets.h"
#include "geometry/brep/edge_uses.h"
#include "geometry/mesh/triangle_tree.h"

#include <stdlib.h>

/* Numbers the shells in the order of their first faces. */
static void join_faces(Brep *brep, const EdgeUses *uses, uint32_t *parents) {
    sets_start(parents, brep->face_count);
    for (uint32_t face = 0; face < brep->face_count; face++)
        for (size_t i = 0; i < brep->faces[face].loop_count; i++) {
            const BrepLoop *loop = &brep->faces[face].loops[i];
            for (size_t k = 0; k < loop->count; k++)
                sets_join(parents, face, (uint32_t)uses[loop->coedges[k].edge].faces[0]);
        }
    for (uint32_t face = 0; face < brep->face_count; face++) {
        const uint32_t root = sets_find(parents, face);
        if (root == face)
            brep->shells[brep->shell_count++] = (BrepShell){true, BREP_NONE};
        brep->faces[face].shell = root == face ? brep->shell_count - 1 : brep->faces[root].shell;
    }
    for (size_t i = 0; i < brep->edge_count; i++)
        if (uses[i].count[0] != uses[i].count[1])
            brep->shells[brep->faces[uses[i].faces[0]].shell].closed = false;
}

/* A ray along x, and how often it leaves each shell more than it enters it. */
typedef struct {
    const Brep *brep;
    const Tessellation *tessellation;
    Vec3 origin;
    int *windings;
} Ray;

static void cross_triangle(void *context, uint32_t triangle) {
    const Ray *ray = context;
    Vec3 p[3];
    for (int i = 0; i < 3; i++)
        p[i] = vec3_sub(mesh_corner(&ray->tessellation->mesh, triangle, i), ray->origin);
    int turn = 0;
    double depth = 0;
    for (int i = 0; i < 3; i++) {
        const double weight = vec3_cross(p[(i + 1) % 3], p[(i + 2) % 3]).x;
        turn += (weight > 0) - (weight < 0);
        depth += fabs(weight) * p[i].x;
    }
    if (depth > 0)
        ray->windings[ray->brep->faces[ray->tessellation->faces[triangle]].shell] += turn / 3;
}

/* The smallest solid around a triangle of the shell. The ray starts at no special place on it, so
 * that it meets no edge. */
static size_t find_container(Ray *ray, const TriangleTree *tree, const double *volumes,
                             size_t triangle) {
    static const double WEIGHTS[] = {0.3183098861837907, 0.2718281828459045, 0.4098619309703048};
    ray->origin = (Vec3){0};
    for (int i = 0; i < 3; i++)
        ray->origin =
            vec3_add_scaled(ray->origin, WEIGHTS[i], mesh_corner(&tree->mesh, triangle, i));
    triangle_tree_in_box(tree, ray->origin, (Vec3){INFINITY, ray->origin.y, ray->origin.z},
                         cross_triangle, ray);
    size_t found = BREP_NONE;
    for (size_t i = 0; i < ray->brep->shell_count; i++) {
        if (ray->windings[i] > 0 && volumes[i] > 0 &&
            (found == BREP_NONE || volumes[i] < volumes[found]))
            found = i;
        ray->windings[i] = 0;
    }
    return found;
}

static Status place_cavities(Brep *brep, const Tessellation *tessellation, const Observer *observer,
                             Error *error) {
    TriangleTree tree = {0};
    double *volumes = calloc(brep->shell_count, sizeof *volumes);
    Ray ray = {brep, tessellation, .windings = calloc(brep->shell_count, sizeof(int))};
    Status status = volumes && ray.windings && triangle_tree_create(&tree, &tessellation->mesh)
                        ? STATUS_OK
                        : FAIL_NO_MEMORY(error);
    if (status == STATUS_OK)
        brep_mass(brep, tessellation, NULL, volumes);
    for (size_t i = 0; status == STATUS_OK && i < tessellation->mesh.triangle_count; i++) {
        const size_t shell = brep->faces[tessellation->faces[i]].shell;
        if (!(volumes[shell] < 0))
            continue;
        brep->shells[shell].cavity_of = find_container(&ray, &tree, volumes, i);
        volumes[shell] = 0;
        if (observer_stop(observer) == STOP_CANCEL)
            status = FAIL_CANCELLED(error);
    }
    triangle_tree_free(&tree);
    free(ray.windings);
    free(volumes);
    return status;
}

static Status find_cavities(Brep *brep, const Observer *observer, Error *error) {
    size_t closed = 0;
    for (size_t i = 0; i < brep->shell_count; i++)
        closed += brep->shells[i].closed;
    if (closed < 2)
        return STATUS_OK;
    Tessellation tessellation;
    const TessellationRequest request = {
        .max_triangles = 1000000, .may_coarsen = true, .may_break = true};
    Status status = brep_tessellate(brep, request, observer, &tessellation, error);
    if (status == STATUS_OK)
        status = place_cavities(brep, &tessellation, observer, error);
    tessellation_free(&tessellation);
    return status;
}

Status brep_find_shells(Brep *brep, const Observer *observer, Error *error) {
    free(brep->shells);
    brep->shell_count = 0;
    brep->shells = calloc(brep->face_count + 1, sizeof *brep->shells);
    EdgeUses *uses = brep_edge_uses(brep);
    uint32_t *parents = calloc(brep->face_count + 1, sizeof *parents);
    const bool allocated = brep->shells && uses && parents && !brep->failed;
    if (allocated)
        join_faces(brep, uses, parents);
    free(uses);
    free(parents);
    return allocated ? find_cavities(brep, observer, error) : FAIL_NO_MEMORY(error);
}
