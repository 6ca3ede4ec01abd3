#include "fit/solid/mesh/mesh_shells.h"

#include <stdlib.h>

#include "base/kdtree.h"
#include "base/scratch.h"

/* Of the largest piece's area. An open piece must be larger, being more often a reflection or a
 * bit of the table. So there are few shells. */
static const double CLOSED_CRUMB = 0.002, OPEN_CRUMB = 0.02;

typedef struct {
    double measured, invented;
    bool open;
} PieceTally;

bool mesh_drop_crumbs(RepairedMesh *repaired) {
    const Mesh *mesh = &repaired->mesh;
    Scratch scratch = {0};
    uint32_t *pieces = SCRATCH(&scratch, uint32_t, mesh->triangle_count);
    bool *dropped = SCRATCH(&scratch, bool, mesh->triangle_count), any = false;
    const size_t count = scratch.failed ? 0 : mesh_number_pieces(mesh, repaired->twins, pieces);
    PieceTally *tallies = SCRATCH(&scratch, PieceTally, count);
    double largest = 0;
    for (size_t t = 0; !scratch.failed && t < mesh->triangle_count; t++) {
        PieceTally *tally = &tallies[pieces[t]];
        *(repaired->invented[t] ? &tally->invented : &tally->measured) +=
            vec3_norm(mesh_area_vector(mesh, t));
        for (size_t k = 0; k < 3; k++)
            tally->open |= repaired->twins[3 * t + k] == MESH_NONE;
        largest = max_double(largest, tally->measured);
    }
    for (size_t t = 0; !scratch.failed && t < mesh->triangle_count; t++) {
        const PieceTally tally = tallies[pieces[t]];
        any |= dropped[t] = tally.measured <= (tally.open ? OPEN_CRUMB : CLOSED_CRUMB) * largest ||
                            (tally.invented > tally.measured && tally.measured < largest);
    }
    if (any)
        repaired_mesh_drop(repaired, dropped);
    const bool done = !scratch.failed && (!any || mesh_make_manifold(repaired));
    scratch_free(&scratch);
    return done;
}

/* What the nesting of a shell is judged by. */
typedef struct {
    Box box;
    Vec3 point;          /* on it */
    size_t first, count; /* its stretch of the triangles sorted by shell */
    bool turned;
} ShellPlace;

static void measure_shells(ScanMesh *result, ShellPlace *places) {
    const Mesh *mesh = &result->mesh;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        MeshShell *shell = &result->shells[result->shell_of[t]];
        ShellPlace *place = &places[result->shell_of[t]];
        const Vec3 corner = mesh_corner(mesh, t, 0), area = mesh_area_vector(mesh, t);
        if (place->count++ == 0) {
            *shell = (MeshShell){.closed = true, .cavity_of = MESH_NONE};
            place->box = box_empty();
            place->point = corner;
        }
        shell->area += vec3_norm(area) / 2;
        shell->volume += vec3_dot(vec3_sub(corner, place->point), area) / 6;
        for (int k = 0; k < 3; k++) {
            const Vec3 point = mesh_corner(mesh, t, k);
            place->box = box_join(place->box, (Box){point, point});
            shell->closed &= result->twins[3 * t + (size_t)k] != MESH_NONE;
        }
    }
}

/* By the solid angle that the outer shell fills (Van Oosterom and Strackee). */
static bool encloses(const Mesh *mesh, const uint32_t *sorted, const ShellPlace *outer,
                     const ShellPlace *inner) {
    const Box both = box_join(outer->box, inner->box);
    if (vec3_distance(both.low, outer->box.low) + vec3_distance(both.high, outer->box.high) > 0)
        return false;
    double angle = 0;
    for (size_t i = outer->first; i < outer->first + outer->count; i++) {
        Vec3 rays[3];
        for (int k = 0; k < 3; k++)
            rays[k] = vec3_unit(vec3_sub(mesh_corner(mesh, sorted[i], k), inner->point));
        angle += 2 * atan2(vec3_dot(rays[0], vec3_cross(rays[1], rays[2])),
                           1 + vec3_dot(rays[0], rays[1]) + vec3_dot(rays[1], rays[2]) +
                               vec3_dot(rays[2], rays[0]));
    }
    return fabs(angle) > 3 * PI;
}

/* A shell inside an odd number of others is a cavity of the smallest of them. */
static void nest_shell(const ScanMesh *result, const uint32_t *sorted, ShellPlace *places,
                       size_t inner) {
    MeshShell *shells = result->shells, *shell = &shells[inner];
    if (!shell->closed) {
        shell->volume = 0;
        return;
    }
    bool cavity = false;
    uint32_t smallest = MESH_NONE;
    for (uint32_t outer = 0; outer < result->shell_count; outer++) {
        if (!shells[outer].closed || fabs(shells[outer].volume) <= fabs(shell->volume) ||
            !encloses(&result->mesh, sorted, &places[outer], &places[inner]))
            continue;
        cavity = !cavity;
        if (smallest == MESH_NONE || fabs(shells[outer].volume) < fabs(shells[smallest].volume))
            smallest = outer;
    }
    shell->cavity_of = cavity ? smallest : MESH_NONE;
    places[inner].turned = (shell->volume < 0) != cavity;
    shell->volume = cavity ? -fabs(shell->volume) : fabs(shell->volume);
}

static bool orient_shells(ScanMesh *result, ShellPlace *places, uint32_t *sorted) {
    const Mesh *mesh = &result->mesh;
    for (size_t i = 0, end = 0; i < result->shell_count; i++)
        places[i].first = end += places[i].count;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        sorted[--places[result->shell_of[t]].first] = t;
    result->closed = true;
    bool turned = false;
    for (size_t i = 0; i < result->shell_count; i++) {
        nest_shell(result, sorted, places, i);
        turned |= places[i].turned;
        result->closed &= result->shells[i].closed;
        result->area += result->shells[i].area;
        result->volume += result->shells[i].volume;
    }
    for (size_t t = 0; t < mesh->triangle_count; t++)
        if (places[result->shell_of[t]].turned)
            mesh_turn_over(mesh, t);
    return !turned || half_edges_pair(mesh, result->twins);
}

bool mesh_shells_find(ScanMesh *result) {
    const Mesh *mesh = &result->mesh;
    result->shell_of = malloc(mesh->triangle_count * sizeof(uint32_t));
    if (!result->shell_of)
        return false;
    result->shell_count = mesh_number_pieces(mesh, result->twins, result->shell_of);
    result->shells = calloc(result->shell_count, sizeof(MeshShell));
    Scratch scratch = {0};
    ShellPlace *places = SCRATCH(&scratch, ShellPlace, result->shell_count);
    uint32_t *sorted = SCRATCH(&scratch, uint32_t, mesh->triangle_count);
    bool done = result->shells && !scratch.failed;
    if (done) {
        measure_shells(result, places);
        done = orient_shells(result, places, sorted);
    }
    scratch_free(&scratch);
    return done;
}
