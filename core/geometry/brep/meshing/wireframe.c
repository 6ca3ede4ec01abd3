#include "geometry/brep/meshing/wireframe.h"

#include <stdatomic.h>
#include <stdlib.h>

/* Counts each edge's uses, and lists them too where there is room for them. */
static size_t list_uses(Wireframe *wireframe) {
    const Brep *brep = wireframe->brep;
    size_t total = 0;
    for (size_t face = 0; face < brep->face_count; face++)
        for (size_t i = 0; i < brep->faces[face].loop_count; i++) {
            const BrepLoop *loop = &brep->faces[face].loops[i];
            for (size_t k = 0; k < loop->count; k++, total++) {
                EdgeDivision *division = &wireframe->edges[loop->coedges[k].edge];
                if (wireframe->uses)
                    wireframe
                        ->uses[(size_t)(division->uses - wireframe->uses) + division->use_count] =
                        (EdgeUse){&loop->coedges[k], face};
                division->use_count++;
            }
        }
    return total;
}

static bool prepare(Wireframe *wireframe, size_t most_cuts) {
    const Brep *brep = wireframe->brep;
    wireframe->charts = calloc(brep->face_count + 1, sizeof *wireframe->charts);
    wireframe->edges = calloc(brep->edge_count + 1, sizeof *wireframe->edges);
    if (!wireframe->charts || !wireframe->edges ||
        !(wireframe->uses = calloc(list_uses(wireframe) + 1, sizeof *wireframe->uses)))
        return false;
    for (size_t i = 0, first = 0; i < brep->edge_count; i++) {
        const size_t count = wireframe->edges[i].use_count;
        wireframe->edges[i] = (EdgeDivision){.brep = brep,
                                             .charts = wireframe->charts,
                                             .edge = &brep->edges[i],
                                             .uses = wireframe->uses + first,
                                             .fineness = wireframe->fineness,
                                             .most_cuts = most_cuts / max_size(count, 1) + 2};
        first += count;
    }
    list_uses(wireframe);
    for (size_t i = 0; i < brep->face_count; i++)
        if (!face_chart_create(&wireframe->charts[i], &brep->faces[i], wireframe->fineness))
            return false;
    return true;
}

typedef struct {
    Wireframe *wireframe;
    const Observer *observer;
    size_t most_cuts;
    atomic_size_t cuts;
} Dividing;

static void divide_edge(void *argument, size_t index) {
    Dividing *work = argument;
    EdgeDivision *division = &work->wireframe->edges[index];
    if (work->cuts > work->most_cuts || observer_stop(work->observer) == STOP_CANCEL)
        return;
    edge_divide(division);
    work->cuts += division->too_many ? work->most_cuts + 1 : division->count * division->use_count;
}

Status wireframe_status(const Wireframe *wireframe, size_t most_cuts, Error *error) {
    size_t cuts = 0;
    for (size_t i = 0; i < wireframe->brep->edge_count; i++) {
        const EdgeDivision *division = &wireframe->edges[i];
        if (division->failed)
            return FAIL_NO_MEMORY(error);
        cuts += division->too_many ? most_cuts + 1 : division->count * division->use_count;
    }
    return cuts > most_cuts ? FAIL_TOO_MANY_TRIANGLES(error, most_cuts) : STATUS_OK;
}

Status wireframe_create(Wireframe *wireframe, const Brep *brep, Fineness fineness, size_t most_cuts,
                        const Observer *observer, Error *error) {
    *wireframe = (Wireframe){.brep = brep, .fineness = fineness};
    if (!prepare(wireframe, most_cuts))
        return FAIL_NO_MEMORY(error);
    Dividing work = {.wireframe = wireframe, .observer = observer, .most_cuts = most_cuts};
    observer_parallel(observer, brep->edge_count, divide_edge, &work);
    return observer_stop(observer) == STOP_CANCEL ? FAIL_CANCELLED(error)
                                                  : wireframe_status(wireframe, most_cuts, error);
}

void wireframe_free(Wireframe *wireframe) {
    for (size_t i = 0; wireframe->charts && i < wireframe->brep->face_count; i++)
        face_chart_free(&wireframe->charts[i]);
    for (size_t i = 0; wireframe->edges && i < wireframe->brep->edge_count; i++)
        edge_division_free(&wireframe->edges[i]);
    free(wireframe->charts);
    free(wireframe->edges);
    free(wireframe->uses);
    *wireframe = (Wireframe){0};
}
