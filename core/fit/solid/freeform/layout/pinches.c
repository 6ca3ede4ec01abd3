#include "fit/solid/freeform/layout/pinches.h"

/* Neighbours may hand a fan to and fro, so later passes only make new labels, which must end. */
enum { SHARING_PASSES = 4 };

/* The triangles with one label in a row around a vertex, counterclockwise from `first`. */
typedef struct {
    uint32_t first, after; /* half-edges that leave the vertex; `after` may be MESH_NONE */
    double area;
} Fan;

static bool starts_fan(const ScanMesh *mesh, const uint32_t *labels, uint32_t edge) {
    return mesh->twins[edge] == MESH_NONE || labels[mesh->twins[edge] / 3] != labels[edge / 3];
}

static Fan fan_from(const ScanMesh *mesh, const uint32_t *labels, uint32_t first) {
    Fan fan = {.first = first, .after = first};
    do {
        fan.area += mesh->areas[fan.after / 3];
        fan.after = half_edge_turn(mesh->twins, fan.after);
    } while (fan.after != MESH_NONE && labels[fan.after / 3] == labels[first / 3]);
    return fan;
}

/* The start of another fan with the same label at the same vertex, or MESH_NONE. */
static uint32_t rival_of(const ScanMesh *mesh, const uint32_t *labels, uint32_t first) {
    const uint32_t start = mesh->leaving[half_edge_start(&mesh->mesh, first)];
    uint32_t edge = start;
    do {
        if (edge != first && labels[edge / 3] == labels[first / 3] &&
            starts_fan(mesh, labels, edge))
            return edge;
        edge = half_edge_turn(mesh->twins, edge);
    } while (edge != MESH_NONE && edge != start);
    return MESH_NONE;
}

/* The label beside a fan where the surface bends less, or MESH_NONE. */
static uint32_t label_beside(const ScanMesh *mesh, const uint32_t *labels, Fan fan) {
    const uint32_t sides[2] = {mesh->twins[fan.first], fan.after};
    uint32_t best = MESH_NONE;
    double most = -INFINITY;
    for (int k = 0; k < 2; k++) {
        if (sides[k] == MESH_NONE || labels[sides[k] / 3] == MESH_NONE)
            continue;
        const double cosine = vec3_dot(mesh->normals[sides[k] / 3], mesh->normals[fan.first / 3]);
        best = cosine > most ? labels[sides[k] / 3] : best;
        most = max_double(most, cosine);
    }
    return best;
}

void undo_pinches(const ScanMesh *mesh, const uint32_t *triangles, size_t count, uint32_t *labels,
                  uint32_t unused) {
    bool changed = true;
    for (int pass = 0; changed; pass++) {
        changed = false;
        for (size_t i = 0; i < 3 * count; i++) {
            const uint32_t edge = 3 * triangles[i / 3] + (uint32_t)(i % 3);
            const uint32_t rival =
                starts_fan(mesh, labels, edge) ? rival_of(mesh, labels, edge) : MESH_NONE;
            if (rival == MESH_NONE)
                continue;
            const Fan own = fan_from(mesh, labels, edge), other = fan_from(mesh, labels, rival);
            const Fan lesser = own.area <= other.area ? own : other;
            uint32_t label = pass < SHARING_PASSES ? label_beside(mesh, labels, lesser) : MESH_NONE;
            label = label == MESH_NONE ? unused++ : label;
            for (uint32_t at = lesser.first; at != lesser.after;
                 at = half_edge_turn(mesh->twins, at))
                labels[at / 3] = label;
            changed = true;
        }
    }
}
