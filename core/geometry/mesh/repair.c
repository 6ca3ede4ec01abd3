#include "geometry/mesh/repair.h"

#include <stdlib.h>
#include <string.h>

#include "base/disjoint_sets.h"
#include "base/kdtree.h"
#include "base/random.h"
#include "base/scratch.h"

bool repaired_mesh_create(RepairedMesh *repaired, size_t vertex_count, size_t triangle_count) {
    *repaired = (RepairedMesh){.twins = calloc(3 * triangle_count + 1, sizeof(uint32_t)),
                               .invented = calloc(triangle_count + 1, sizeof(bool))};
    return mesh_create(&repaired->mesh, vertex_count, triangle_count) && repaired->twins &&
           repaired->invented;
}

void repaired_mesh_free(RepairedMesh *repaired) {
    mesh_free(&repaired->mesh);
    free(repaired->twins);
    free(repaired->invented);
    *repaired = (RepairedMesh){0};
}

void repaired_mesh_drop(RepairedMesh *repaired, const bool *dropped) {
    Mesh *mesh = &repaired->mesh;
    size_t count = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        if (dropped[t])
            continue;
        memmove(mesh->triangles[count], mesh->triangles[t], sizeof *mesh->triangles);
        repaired->invented[count++] = repaired->invented[t];
    }
    mesh->triangle_count = count;
}

/* For each of `count` keys of three words, the first that equals it. */
static bool find_firsts(uint64_t (*keys)[3], size_t count, uint32_t *firsts) {
    size_t size = 2;
    while (size < 2 * count)
        size *= 2;
    uint32_t *slots = calloc(size, sizeof *slots);
    if (!slots)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t hash = 0;
        for (int k = 0; k < 3; k++)
            hash = random_bits(&(Random){hash ^ keys[i][k]});
        size_t slot = hash & (size - 1);
        while (slots[slot] && memcmp(keys[slots[slot] - 1], keys[i], sizeof *keys) != 0)
            slot = (slot + 1) & (size - 1);
        if (!slots[slot])
            slots[slot] = i + 1;
        firsts[i] = slots[slot] - 1;
    }
    free(slots);
    return true;
}

static bool drop_repeats(RepairedMesh *repaired) {
    const Mesh *mesh = &repaired->mesh;
    Scratch scratch = {0};
    uint64_t(*keys)[3] = scratch_take(&scratch, mesh->triangle_count, sizeof *keys);
    uint32_t *firsts = SCRATCH(&scratch, uint32_t, mesh->triangle_count);
    bool *dropped = SCRATCH(&scratch, bool, mesh->triangle_count);
    for (size_t t = 0; !scratch.failed && t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->triangles[t];
        keys[t][0] = min_size(v[0], min_size(v[1], v[2]));
        keys[t][1] = max_size(v[0], max_size(v[1], v[2]));
        keys[t][2] = v[0] ^ v[1] ^ v[2];
        dropped[t] = v[0] == v[1] || v[1] == v[2] || v[2] == v[0];
    }
    const bool done = !scratch.failed && find_firsts(keys, mesh->triangle_count, firsts);
    if (done) {
        for (size_t t = 0; t < mesh->triangle_count; t++)
            dropped[t] |= firsts[t] != t;
        repaired_mesh_drop(repaired, dropped);
    }
    scratch_free(&scratch);
    return done;
}

static bool merge_vertices(RepairedMesh *repaired, uint32_t *sets) {
    for (size_t t = 0; t < repaired->mesh.triangle_count; t++)
        for (int k = 0; k < 3; k++)
            repaired->mesh.triangles[t][k] = sets_find(sets, repaired->mesh.triangles[t][k]);
    return drop_repeats(repaired);
}

static bool find_equal_vertices(const Mesh *mesh, uint32_t *sets) {
    uint64_t(*keys)[3] = malloc((mesh->vertex_count + 1) * sizeof *keys);
    for (size_t i = 0; keys && i < mesh->vertex_count; i++) {
        const Vec3 unsigned_zeros = vec3_add(mesh->vertices[i], (Vec3){0});
        memcpy(keys[i], &unsigned_zeros, sizeof *keys);
    }
    const bool done = keys && find_firsts(keys, mesh->vertex_count, sets);
    free(keys);
    return done;
}

/* Joins the sets of border vertices within reach of each other. `rings` are half_edges_ring's. */
static bool find_cracks(const Mesh *mesh, const uint32_t *rings, double reach, uint32_t *sets,
                        bool *any) {
    Scratch scratch = {0};
    bool *listed = SCRATCH(&scratch, bool, mesh->vertex_count);
    uint32_t *border = SCRATCH(&scratch, uint32_t, mesh->vertex_count);
    double *coordinates = SCRATCH(&scratch, double, 3 * mesh->vertex_count);
    size_t count = 0;
    for (uint32_t edge = 0; !scratch.failed && edge < 3 * mesh->triangle_count; edge++) {
        const uint32_t vertex = half_edge_start(mesh, edge), before = half_edge_previous(edge);
        if (listed[vertex] || (rings[edge] != edge && rings[before] != before))
            continue;
        listed[vertex] = true;
        vec3_store(mesh->vertices[vertex], coordinates + 3 * count, 3);
        border[count++] = vertex;
    }
    KdTree tree = {0};
    const bool done = !scratch.failed && kdtree_create(&tree, coordinates, count, 3);
    for (size_t i = 0; done && i < count; i++) {
        Neighbour found[8];
        const size_t got = kdtree_nearest(&tree, mesh->vertices[border[i]], 8, found);
        for (size_t k = 1; k < got && found[k].squared_distance <= reach * reach; k++) {
            sets_join(sets, border[i], border[found[k].index]);
            *any = true;
        }
    }
    kdtree_free(&tree);
    scratch_free(&scratch);
    return done;
}

bool mesh_weld(RepairedMesh *repaired, double reach) {
    const Mesh *mesh = &repaired->mesh;
    uint32_t *sets = malloc((mesh->vertex_count + 1) * sizeof *sets);
    bool cracked = false;
    const bool done = sets && find_equal_vertices(mesh, sets) && merge_vertices(repaired, sets) &&
                      half_edges_ring(mesh, repaired->twins) &&
                      find_cracks(mesh, repaired->twins, reach, sets, &cracked) &&
                      (!cracked || merge_vertices(repaired, sets));
    free(sets);
    return done;
}

/* Floods one piece across the edges of exactly two triangles. `sides` is +1 or -1 once reached. */
static void orient_piece(const Mesh *mesh, const uint32_t *rings, uint32_t seed, uint32_t *queue,
                         int8_t *sides) {
    size_t count = 0;
    double agreement = 0;
    queue[count++] = seed;
    sides[seed] = 1;
    for (size_t i = 0; i < count; i++) {
        const uint32_t t = queue[i];
        agreement += sides[t] * vec3_norm(mesh_area_vector(mesh, t));
        for (uint32_t edge = 3 * t; edge < 3 * t + 3; edge++) {
            const uint32_t other = rings[edge];
            if (rings[other] != edge || sides[other / 3] != 0)
                continue;
            const bool alike = half_edge_start(mesh, other) != half_edge_start(mesh, edge);
            sides[other / 3] = (int8_t)(alike ? sides[t] : -sides[t]);
            queue[count++] = other / 3;
        }
    }
    for (size_t i = 0; agreement < 0 && i < count; i++)
        sides[queue[i]] = (int8_t)-sides[queue[i]];
}

bool mesh_orient(RepairedMesh *repaired) {
    const Mesh *mesh = &repaired->mesh;
    Scratch scratch = {0};
    uint32_t *queue = SCRATCH(&scratch, uint32_t, mesh->triangle_count);
    int8_t *sides = SCRATCH(&scratch, int8_t, mesh->triangle_count);
    const bool done = !scratch.failed && half_edges_ring(mesh, repaired->twins);
    for (uint32_t t = 0; done && t < mesh->triangle_count; t++)
        if (sides[t] == 0)
            orient_piece(mesh, repaired->twins, t, queue, sides);
    for (size_t t = 0; done && t < mesh->triangle_count; t++)
        if (sides[t] < 0)
            mesh_turn_over(mesh, t);
    scratch_free(&scratch);
    return done;
}

/* A corner has the number of the half-edge that leaves it. */
static bool split_fans(RepairedMesh *repaired) {
    Mesh *mesh = &repaired->mesh;
    const size_t corners = 3 * mesh->triangle_count;
    uint32_t *fans = malloc((corners + 1) * sizeof *fans);
    if (!fans || !half_edges_pair(mesh, repaired->twins)) {
        free(fans);
        return false;
    }
    sets_start(fans, corners);
    for (uint32_t edge = 0; edge < corners; edge++)
        if (repaired->twins[edge] != MESH_NONE)
            sets_join(fans, edge, half_edge_next(repaired->twins[edge]));
    size_t count = 0;
    for (size_t corner = 0; corner < corners; corner++)
        count += fans[corner] == corner;
    Vec3 *vertices = malloc((count + 1) * sizeof *vertices);
    if (vertices) {
        mesh->vertex_count = 0;
        for (uint32_t corner = 0; corner < corners; corner++) {
            uint32_t *vertex = &mesh->triangles[corner / 3][corner % 3];
            if (fans[corner] == corner) {
                vertices[mesh->vertex_count] = mesh->vertices[*vertex];
                *vertex = (uint32_t)mesh->vertex_count++;
            } else {
                *vertex = half_edge_start(mesh, fans[corner]);
            }
        }
        free(mesh->vertices);
        mesh->vertices = vertices;
    }
    free(fans);
    return vertices != NULL;
}

/* Marks the triangles on edges that are neither a border nor used once each way. */
static size_t mark_crowded(const RepairedMesh *repaired, bool *crowded) {
    const Mesh *mesh = &repaired->mesh;
    const uint32_t *rings = repaired->twins;
    size_t count = 0;
    memset(crowded, 0, mesh->triangle_count);
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        const uint32_t other = rings[edge];
        if (other == edge ||
            (rings[other] == edge && half_edge_start(mesh, other) != half_edge_start(mesh, edge)))
            continue;
        crowded[edge / 3] = true;
        count++;
    }
    return count;
}

bool mesh_make_manifold(RepairedMesh *repaired) {
    const Mesh *mesh = &repaired->mesh;
    bool *crowded = malloc(mesh->triangle_count + 1);
    bool done = crowded && split_fans(repaired) && half_edges_ring(mesh, repaired->twins);
    if (done && mark_crowded(repaired, crowded) > 0) {
        repaired_mesh_drop(repaired, crowded);
        done = split_fans(repaired) && half_edges_ring(mesh, repaired->twins);
    }
    for (uint32_t edge = 0; done && edge < 3 * mesh->triangle_count; edge++)
        if (repaired->twins[edge] == edge)
            repaired->twins[edge] = MESH_NONE;
    free(crowded);
    return done;
}
