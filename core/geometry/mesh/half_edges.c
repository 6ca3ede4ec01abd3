#include "geometry/mesh/half_edges.h"

#include "base/disjoint_sets.h"
#include "base/scratch.h"

static uint32_t lower_end(const Mesh *mesh, uint32_t edge) {
    const uint32_t start = half_edge_start(mesh, edge), end = half_edge_end(mesh, edge);
    return start < end ? start : end;
}

/* Sorts the half-edges by their lower vertex, and remembers the last one seen at each upper one. */
bool half_edges_ring(const Mesh *mesh, uint32_t *rings) {
    const size_t count = 3 * mesh->triangle_count;
    Scratch scratch = {0};
    uint32_t *starts = SCRATCH(&scratch, uint32_t, mesh->vertex_count + 1);
    uint32_t *sorted = SCRATCH(&scratch, uint32_t, count);
    uint32_t(*last)[2] = scratch_take(&scratch, mesh->vertex_count, sizeof *last);
    if (scratch.failed) {
        scratch_free(&scratch);
        return false;
    }
    for (uint32_t edge = 0; edge < count; edge++)
        starts[lower_end(mesh, edge) + 1]++;
    for (size_t i = 0; i < mesh->vertex_count; i++)
        starts[i + 1] += starts[i];
    for (uint32_t edge = 0; edge < count; edge++)
        sorted[starts[lower_end(mesh, edge)]++] = edge;
    for (size_t i = 0; i < count; i++) {
        const uint32_t edge = sorted[i], lower = lower_end(mesh, edge);
        uint32_t *seen = last[half_edge_start(mesh, edge) ^ half_edge_end(mesh, edge) ^ lower];
        rings[edge] = edge;
        if (seen[0] == lower + 1) {
            rings[edge] = rings[seen[1]];
            rings[seen[1]] = edge;
        }
        seen[0] = lower + 1;
        seen[1] = edge;
    }
    scratch_free(&scratch);
    return true;
}

bool half_edges_pair(const Mesh *mesh, uint32_t *twins) {
    if (!half_edges_ring(mesh, twins))
        return false;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        const uint32_t other = twins[edge];
        if (other != MESH_NONE &&
            (twins[other] != edge || half_edge_start(mesh, other) == half_edge_start(mesh, edge)))
            twins[edge] = MESH_NONE;
    }
    return true;
}

void half_edges_leaving(const Mesh *mesh, const uint32_t *twins, uint32_t *leaving) {
    for (size_t i = 0; i < mesh->vertex_count; i++)
        leaving[i] = MESH_NONE;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        const uint32_t vertex = half_edge_start(mesh, edge);
        if (leaving[vertex] == MESH_NONE || twins[edge] == MESH_NONE)
            leaving[vertex] = edge;
    }
}

size_t mesh_number_pieces(const Mesh *mesh, const uint32_t *twins, uint32_t *pieces) {
    sets_start(pieces, mesh->triangle_count);
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++)
        if (twins[edge] < edge)
            sets_join(pieces, edge / 3, twins[edge] / 3);
    uint32_t count = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) /* parents come before their children */
        pieces[t] = pieces[t] == t ? count++ : pieces[pieces[t]];
    return count;
}
