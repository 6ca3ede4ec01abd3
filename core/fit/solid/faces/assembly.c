#include "fit/solid/faces/assembly.h"

#include "fit/solid/faces/edges.h"

typedef struct {
    Frame *frame;
    Brep *brep;
    size_t *vertex_of, *edge_of; /* by junction and by border */
    bool *walked;                /* by side */
    BrepCoedge *coedges;
} Assembly;

static size_t vertex_at(const Assembly *assembly, uint32_t junction) {
    const uint32_t leader = frame_leader(assembly->frame, junction);
    if (assembly->vertex_of[leader] == BREP_NONE)
        assembly->vertex_of[leader] =
            brep_add_vertex(assembly->brep, assembly->frame->vertices[leader].point);
    return assembly->vertex_of[leader];
}

static void add_edges(const Assembly *assembly) {
    Frame *frame = assembly->frame;
    const Partition *partition = frame->partition;
    for (uint32_t j = 0; j < partition->junction_count; j++)
        assembly->vertex_of[j] = BREP_NONE;
    for (size_t b = 0; b < partition->border_count; b++) {
        const uint32_t *ends = partition->borders[b].ends;
        if (frame->edges[b].collapsed)
            continue;
        const size_t start = vertex_at(assembly, ends[0]), end = vertex_at(assembly, ends[1]);
        assembly->edge_of[b] =
            brep_add_edge(assembly->brep, frame->edges[b].drawn.curve, start, end);
        frame->edges[b].drawn.curve = (BrepCurve){0};
    }
}

static void add_faces(const Assembly *assembly) {
    const Frame *frame = assembly->frame;
    for (uint32_t face = 0; face < frame->partition->faces.count; face++) {
        const Analytic *analytic = frame_surface(frame, face);
        BrepSurface surface = {0};
        if (analytic)
            surface = analytic_to_brep(analytic);
        else if (!charts_surface(frame->charts,
                                 partition_label(frame->partition, face) - LABEL_CHART, &surface))
            assembly->brep->failed = true;
        brep_add_face(assembly->brep, surface, analytic && analytic->side < 0);
    }
}

static void add_loop(const Assembly *assembly, uint32_t first) {
    const Frame *frame = assembly->frame;
    const Border *borders = frame->partition->borders;
    const uint32_t face = borders[first / 2].faces[first % 2];
    const uint32_t label = partition_label(frame->partition, face);
    Brep *brep = assembly->brep;
    size_t count = 0;
    for (uint32_t side = first; !assembly->walked[side]; side = borders[side / 2].next[side % 2]) {
        assembly->walked[side] = true;
        if (frame->edges[side / 2].collapsed)
            continue;
        BrepCoedge *coedge = &assembly->coedges[count++];
        *coedge = (BrepCoedge){.edge = assembly->edge_of[side / 2], .reversed = side % 2};
        if (label_is_chart(label) &&
            !charts_pcurve(frame->charts, label - LABEL_CHART,
                           &brep->edges[coedge->edge].curve.spline, &coedge->pcurve))
            brep->failed = true;
    }
    if (count > 0)
        brep_add_loop(brep, face, assembly->coedges, count);
}

bool frame_assemble(Frame *frame, Brep *brep) {
    const Partition *partition = frame->partition;
    const size_t sides = 2 * partition->border_count;
    Scratch scratch = {0};
    const Assembly assembly = {
        .frame = frame,
        .brep = brep,
        .vertex_of = SCRATCH(&scratch, size_t, partition->junction_count + 1),
        .edge_of = SCRATCH(&scratch, size_t, partition->border_count + 1),
        .walked = SCRATCH(&scratch, bool, sides + 1),
        .coedges = SCRATCH(&scratch, BrepCoedge, partition->border_count + 1)};
    *brep = (Brep){.failed = scratch.failed};
    if (!scratch.failed) {
        add_edges(&assembly);
        add_faces(&assembly);
        for (uint32_t side = 0; side < sides && !brep->failed; side++)
            if (!assembly.walked[side] && partition->borders[side / 2].faces[side % 2] != MESH_NONE)
                add_loop(&assembly, side);
    }
    scratch_free(&scratch);
    return !brep->failed;
}
