#include "fit/solid/regions/vertex_labels.h"

#include <string.h>

/* In squared standard deviations. A higher price gives smoother borders and eats narrow faces. */
#define BORDER_PRICE 0.8
#define NORMAL_PRICE 6.0
#define NOISE_IN_BANDS (1 / 3.6)
/* A vertex keeps its surface a little beyond the band that found it. */
#define REACH 1.25
enum { MOST_VISITS = 12 };

bool vertex_labels_create(VertexLabels *vertices, Regions *regions) {
    const ScanMesh *mesh = regions->mesh;
    const size_t count = mesh->mesh.vertex_count;
    *vertices = (VertexLabels){.regions = regions, .count = count};
    vertices->first = SCRATCH(&vertices->scratch, uint32_t, count + 1);
    vertices->neighbours =
        SCRATCH(&vertices->scratch, uint32_t, 3 * mesh->mesh.triangle_count + count);
    vertices->labels = SCRATCH(&vertices->scratch, uint32_t, count);
    vertices->queue = SCRATCH(&vertices->scratch, uint32_t, count);
    vertices->queued = SCRATCH(&vertices->scratch, bool, count);
    if (vertices->scratch.failed)
        return false;
    memset(vertices->labels, 0xff, count * sizeof(uint32_t));
    uint32_t end = 0;
    for (uint32_t v = 0; v < count; v++) {
        for (uint32_t edge = mesh->leaving[v]; edge != MESH_NONE; edge = fan_next(mesh, v, edge)) {
            vertices->neighbours[end++] = half_edge_end(&mesh->mesh, edge);
            if (half_edge_turn(mesh->twins, edge) == MESH_NONE)
                vertices->neighbours[end++] =
                    half_edge_start(&mesh->mesh, half_edge_previous(edge));
        }
        vertices->first[v + 1] = end;
    }
    return true;
}

static double cost_of(const VertexLabels *vertices, uint32_t vertex, uint32_t label) {
    const Regions *regions = vertices->regions;
    const Offset offset =
        analytic_offset(&regions->surfaces[label], regions->mesh->mesh.vertices[vertex]);
    const double agreement = vec3_dot(offset.normal, regions->mesh->vertex_normals[vertex]);
    if (fabs(offset.distance) > min_double(REACH * regions->bands[label], regions->tolerance) ||
        agreement < -0.2)
        return INFINITY;
    const double scaled = offset.distance / (NOISE_IN_BANDS * regions->band);
    double cost = scaled * scaled + NORMAL_PRICE * (1 - agreement);
    for (uint32_t i = vertices->first[vertex]; i < vertices->first[vertex + 1]; i++)
        cost += vertices->labels[vertices->neighbours[i]] == label ? 0 : BORDER_PRICE;
    return cost;
}

static uint32_t best_label(const VertexLabels *vertices, uint32_t vertex) {
    const uint32_t own = vertices->labels[vertex];
    double least = own == MESH_NONE ? INFINITY : cost_of(vertices, vertex, own);
    uint32_t best = isfinite(least) ? own : MESH_NONE, last = own;
    for (uint32_t i = vertices->first[vertex]; i < vertices->first[vertex + 1]; i++) {
        const uint32_t label = vertices->labels[vertices->neighbours[i]];
        if (label == MESH_NONE || label == own || label == last)
            continue;
        last = label;
        const double cost = cost_of(vertices, vertex, label);
        if (cost < least) {
            least = cost;
            best = label;
        }
    }
    return best;
}

void vertex_labels_contest(VertexLabels *vertices) {
    const size_t count = vertices->count;
    for (uint32_t v = 0; v < count; v++) {
        vertices->queue[v] = v;
        vertices->queued[v] = true;
    }
    for (size_t head = 0, tail = count; head < tail && head < MOST_VISITS * count; head++) {
        const uint32_t vertex = vertices->queue[head % count];
        const uint32_t best = best_label(vertices, vertex);
        vertices->queued[vertex] = false;
        if (best == vertices->labels[vertex])
            continue;
        vertices->labels[vertex] = best;
        for (uint32_t i = vertices->first[vertex]; i < vertices->first[vertex + 1]; i++) {
            const uint32_t next = vertices->neighbours[i];
            if (!vertices->queued[next])
                vertices->queue[tail++ % count] = next;
            vertices->queued[next] = true;
        }
    }
}

static uint32_t label_of_triangle(const VertexLabels *vertices, size_t triangle) {
    const Regions *regions = vertices->regions;
    const Mesh *mesh = &regions->mesh->mesh;
    uint32_t labels[3], best = MESH_NONE;
    for (int k = 0; k < 3; k++)
        labels[k] = vertices->labels[mesh->triangles[triangle][k]];
    for (int k = 0; k < 3; k++)
        if (labels[k] == labels[(k + 1) % 3])
            return labels[k];
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        if (labels[k] == MESH_NONE)
            continue;
        const double distance =
            fabs(analytic_distance(&regions->surfaces[labels[k]], triangle_centre(mesh, triangle)));
        if (distance < least) {
            least = distance;
            best = labels[k];
        }
    }
    return best;
}

void vertex_labels_to_triangles(const VertexLabels *vertices) {
    for (size_t t = 0; t < vertices->regions->mesh->mesh.triangle_count; t++)
        vertices->regions->surface_of[t] = label_of_triangle(vertices, t);
}
