#include "geometry/brep/meshing/face_outline.h"

#include "base/order.h"

#include <stdlib.h>

static OutlineNode node_at(const EdgeDivision *division, uint32_t edge, size_t cut, size_t use) {
    const CutPlace *place = edge_place(division, cut, use);
    const bool is_end = cut == 0 || cut + 1 == division->count;
    const uint32_t neighbour =
        division->use_count == 2 && division->uses[0].face != division->uses[1].face
            ? (uint32_t)division->uses[1 - use].face
            : UINT32_MAX;
    return (OutlineNode){
        .on = place->on,
        .shared = is_end ? (SharedPoint){NO_EDGE, (uint32_t)division->edge->vertices[cut > 0]}
                         : (SharedPoint){edge, (uint32_t)cut},
        .pole = place->pole,
        .neighbours = {neighbour, neighbour},
        .leaving = UINT32_MAX,
    };
}

/* Each chord gets two nodes of its own. */
static void add_chords(FaceOutline *outline, const Wireframe *wireframe, const BrepFace *face,
                       const BrepCoedge *coedge) {
    const EdgeDivision *division = &wireframe->edges[coedge->edge];
    const uint32_t edge = (uint32_t)coedge->edge, backwards = coedge->reversed != face->reversed;
    outline->gap = max_double(outline->gap, edge_gap(division, 1));
    size_t use = 0;
    while (division->uses[use].coedge != coedge)
        use++;
    for (size_t cut = 0; cut + 1 < division->count; cut++) {
        const uint32_t first = (uint32_t)outline->node_count;
        outline->nodes[outline->node_count++] = node_at(division, edge, cut, use);
        outline->nodes[outline->node_count++] = node_at(division, edge, cut + 1, use);
        outline->chords[outline->chord_count++] =
            (OutlineChord){.nodes = {first + backwards, first + 1 - backwards},
                           .edge = edge,
                           .cut = (uint32_t)cut,
                           .backwards = backwards};
    }
}

/* Exact in a double for fewer than 2^26 vertices, edges, and cuts of an edge. */
static double key_of(SharedPoint point) {
    return (point.edge == NO_EDGE ? 0 : point.edge + 1.0) * 0x1p26 + point.index;
}

/* Leaves one node for each shared point but the poles, in the order of the loops. */
static void merge_nodes(FaceOutline *outline, Ranked *ranked, uint32_t *numbers) {
    OutlineNode *nodes = outline->nodes;
    const size_t count = outline->node_count;
    for (size_t i = 0; i < count; i++)
        ranked[i] = (Ranked){nodes[i].pole < 0 ? key_of(nodes[i].shared) : -1.0 - (double)i, i};
    sort_ranked(ranked, count);
    for (size_t i = 0, first = 0; i < count; i++) {
        first = ranked[i].key == ranked[first].key ? first : i;
        OutlineNode *leader = &nodes[ranked[first].index];
        const uint32_t neighbour = nodes[ranked[i].index].neighbours[0];
        if (neighbour != leader->neighbours[0])
            leader->neighbours[1] = neighbour;
        numbers[ranked[i].index] = (uint32_t)ranked[first].index;
    }
    outline->node_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (numbers[i] == i)
            nodes[outline->node_count] = nodes[i];
        numbers[i] = numbers[i] == i ? (uint32_t)outline->node_count++ : numbers[numbers[i]];
    }
    for (size_t i = 0; i < 2 * outline->chord_count; i++)
        outline->chords[i / 2].nodes[i % 2] = numbers[outline->chords[i / 2].nodes[i % 2]];
    for (uint32_t i = 0; i < outline->chord_count; i++)
        nodes[outline->chords[i].nodes[0]].leaving = i;
}

static void aim_at_poles(FaceOutline *outline, const FaceChart *chart) {
    for (size_t i = 0; i < 2 * outline->chord_count; i++) {
        const uint32_t *ends = outline->chords[i / 2].nodes;
        OutlineNode *node = &outline->nodes[ends[i % 2]];
        if (node->pole >= 0) {
            const Pole *pole = &chart->poles[node->pole];
            node->on.at = uv_with(outline->nodes[ends[1 - i % 2]].on.at, pole->axis, pole->level);
        }
    }
}

bool face_outline_create(FaceOutline *outline, const Wireframe *wireframe, size_t face) {
    const BrepFace *own = &wireframe->brep->faces[face];
    size_t most = 1;
    for (size_t i = 0; i < own->loop_count; i++)
        for (size_t k = 0; k < own->loops[i].count; k++)
            most += wireframe->edges[own->loops[i].coedges[k].edge].count;
    *outline = (FaceOutline){.nodes = calloc(2 * most, sizeof *outline->nodes),
                             .chords = calloc(most, sizeof *outline->chords)};
    Ranked *ranked = calloc(2 * most, sizeof *ranked);
    uint32_t *numbers = calloc(2 * most, sizeof *numbers);
    const bool allocated = outline->nodes && outline->chords && ranked && numbers;
    if (allocated) {
        for (size_t i = 0; i < own->loop_count; i++)
            for (size_t k = 0; k < own->loops[i].count; k++)
                add_chords(outline, wireframe, own, &own->loops[i].coedges[k]);
        merge_nodes(outline, ranked, numbers);
        aim_at_poles(outline, &wireframe->charts[face]);
    }
    free(ranked);
    free(numbers);
    return allocated;
}

void face_outline_free(FaceOutline *outline) {
    free(outline->nodes);
    free(outline->chords);
    *outline = (FaceOutline){0};
}
