#include "fit/solid/faces/partition.h"

#include <string.h>

typedef struct {
    Partition *partition;
    const ScanMesh *mesh;
    const Vec3 *places;
    uint32_t *junction_of; /* by vertex */
    uint32_t *side_of;     /* by half-edge */
    uint32_t *last_edges;  /* by side */
    uint32_t chained;
} Tracer;

static bool is_border(const Partition *partition, uint32_t edge) {
    return label_across(partition->mesh, partition->labels, edge) != partition->labels[edge / 3];
}

/* The half-edge that follows on the border of the same face. */
static uint32_t next_on_border(const Partition *partition, uint32_t edge) {
    uint32_t next = half_edge_next(edge);
    while (!is_border(partition, next))
        next = half_edge_next(partition->mesh->twins[next]);
    return next;
}

static bool is_junction(const Partition *partition, uint32_t vertex, bool is_corner) {
    const ScanMesh *mesh = partition->mesh;
    size_t borders = mesh->twins[mesh->leaving[vertex]] == MESH_NONE;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e)) {
        if (partition->labels[e / 3] >= LABEL_FACET)
            return true;
        borders += is_border(partition, e);
    }
    return borders + is_corner > 2;
}

static void add_junction(Tracer *tracer, uint32_t vertex) {
    Partition *partition = tracer->partition;
    tracer->junction_of[vertex] = (uint32_t)partition->junction_count;
    partition->junctions[partition->junction_count++] = vertex;
}

static void chain_vertex(Tracer *tracer, Border *border, uint32_t vertex) {
    Partition *partition = tracer->partition;
    const Vec3 point = tracer->places[vertex];
    if (border->count++ > 0)
        border->length += vec3_distance(point, partition->points[tracer->chained - 1]);
    partition->vertices[tracer->chained] = vertex;
    partition->points[tracer->chained++] = point;
}

static void trace(Tracer *tracer, uint32_t edge, bool ring) {
    Partition *partition = tracer->partition;
    const ScanMesh *mesh = tracer->mesh;
    const uint32_t side = 2 * (uint32_t)partition->border_count;
    const uint32_t start = half_edge_start(&mesh->mesh, edge);
    if (ring)
        add_junction(tracer, start);
    Border *border = &partition->borders[partition->border_count++];
    *border = (Border){.faces = {partition->faces.set_of[edge / 3],
                                 label_across(mesh, partition->faces.set_of, edge)},
                       .ends = {tracer->junction_of[start], MESH_NONE},
                       .first = tracer->chained,
                       .ring = ring};
    chain_vertex(tracer, border, start);
    tracer->last_edges[side + 1] = mesh->twins[edge];
    for (; border->ends[1] == MESH_NONE; edge = next_on_border(partition, edge)) {
        tracer->side_of[edge] = side;
        if (mesh->twins[edge] != MESH_NONE)
            tracer->side_of[mesh->twins[edge]] = side + 1;
        tracer->last_edges[side] = edge;
        chain_vertex(tracer, border, half_edge_end(&mesh->mesh, edge));
        border->ends[1] = tracer->junction_of[half_edge_end(&mesh->mesh, edge)];
    }
}

static void trace_all(Tracer *tracer, const bool *corners) {
    Partition *partition = tracer->partition;
    const Mesh *mesh = &tracer->mesh->mesh;
    memset(tracer->junction_of, 0xff, mesh->vertex_count * sizeof(uint32_t));
    memset(tracer->side_of, 0xff, 3 * mesh->triangle_count * sizeof(uint32_t));
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        if (is_junction(partition, v, corners[v]))
            add_junction(tracer, v);
    for (int rings = 0; rings < 2; rings++)
        for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++)
            if (tracer->side_of[edge] == MESH_NONE && is_border(partition, edge) &&
                (rings || tracer->junction_of[half_edge_start(mesh, edge)] != MESH_NONE))
                trace(tracer, edge, rings);
    for (size_t side = 0; side < 2 * partition->border_count; side++) {
        const uint32_t last = tracer->last_edges[side];
        partition->borders[side / 2].next[side % 2] =
            last == MESH_NONE ? MESH_NONE : tracer->side_of[next_on_border(partition, last)];
    }
}

bool partition_find(Partition *partition, const ScanMesh *mesh, const uint32_t *labels,
                    const bool *corners, const Vec3 *places) {
    *partition = (Partition){.mesh = mesh, .labels = labels};
    size_t edges = 1;
    for (uint32_t edge = 0; edge < 3 * mesh->mesh.triangle_count; edge++)
        edges += is_border(partition, edge) && edge < mesh->twins[edge];
    partition->borders = SCRATCH(&partition->scratch, Border, edges);
    partition->junctions = SCRATCH(&partition->scratch, uint32_t, edges);
    partition->vertices = SCRATCH(&partition->scratch, uint32_t, 2 * edges);
    partition->points = SCRATCH(&partition->scratch, Vec3, 2 * edges);
    Scratch scratch = {0};
    Tracer tracer = {.partition = partition,
                     .mesh = mesh,
                     .places = places,
                     .junction_of = SCRATCH(&scratch, uint32_t, mesh->mesh.vertex_count),
                     .side_of = SCRATCH(&scratch, uint32_t, 3 * mesh->mesh.triangle_count),
                     .last_edges = SCRATCH(&scratch, uint32_t, 2 * edges)};
    const bool ready = !scratch.failed && !partition->scratch.failed &&
                       components_find(&partition->faces, mesh, labels);
    if (ready)
        trace_all(&tracer, corners);
    scratch_free(&scratch);
    return ready;
}

void partition_free(Partition *partition) {
    components_free(&partition->faces);
    scratch_free(&partition->scratch);
    *partition = (Partition){0};
}
