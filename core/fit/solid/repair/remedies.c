#include "fit/solid/repair/remedies.h"

#include "fit/solid/regions/tidying.h"

#include <string.h>

enum {
    SMALL_FACE = 24,   /* triangles: it may be no face at all */
    SMALL_CHART = 150, /* it is cut again with a patch beside it, and not split */
    TINY_CHART = 40,
    PATCH_STRIKES = 3, /* until so many, a small chart is widened */
    SPLIT_STRIKES = 3, /* until so many, a large chart is split */
    FACET_STRIKES = 5, /* from so many, facets */
    MOST_STRIKES = 40,
};

typedef enum { UNBITTEN, BY_PATCH, BY_FACE, BY_FACETS } Bite;

typedef struct {
    Labelling *labelling;
    const Partition *partition;
    const ScanMesh *mesh;
    const uint8_t *strikes; /* as they were before this round */
    bool *treated;          /* by face: split or dissolved in this round */
    Bite *bitten;           /* by face */
    uint32_t *queue, *stamps, stamp;
    bool changed;
} Doctor;

/* Lists in the queue the vertices within `rings` edges; `inner` gets those within one fewer. */
static size_t gather_rings(Doctor *doctor, uint32_t vertex, size_t rings, size_t *inner) {
    const ScanMesh *mesh = doctor->mesh;
    size_t count = 1, done = 0;
    doctor->queue[0] = vertex;
    doctor->stamps[vertex] = ++doctor->stamp;
    for (size_t ring = 0; ring < rings && done < count; ring++)
        for (const size_t end = count; done < end; done++) {
            const uint32_t from = doctor->queue[done];
            for (uint32_t e = mesh->leaving[from]; e != MESH_NONE; e = fan_next(mesh, from, e)) {
                const uint32_t next = half_edge_end(&mesh->mesh, e);
                if (doctor->stamps[next] != doctor->stamp)
                    doctor->queue[count++] = next;
                doctor->stamps[next] = doctor->stamp;
            }
        }
    *inner = done;
    return count;
}

static void demote_fan(Doctor *doctor, uint32_t vertex, bool to_facets) {
    Labelling *labelling = doctor->labelling;
    const ScanMesh *mesh = doctor->mesh;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e)) {
        const uint32_t t = e / 3;
        if (labelling->faceted[t])
            continue;
        Bite *bite = &doctor->bitten[doctor->partition->faces.set_of[t]];
        *bite = to_facets ? BY_FACETS : *bite == UNBITTEN ? BY_PATCH : *bite;
        labelling->faceted[t] = to_facets;
        labelling->regions.surface_of[t] = labelling->chart_of[t] = MESH_NONE;
    }
}

static bool is_all_facets(const Doctor *doctor, size_t count) {
    const ScanMesh *mesh = doctor->mesh;
    for (size_t i = 0; i < count; i++) {
        const uint32_t v = doctor->queue[i];
        for (uint32_t e = mesh->leaving[v]; e != MESH_NONE; e = fan_next(mesh, v, e))
            if (doctor->partition->labels[e / 3] < LABEL_FACET)
                return false;
    }
    return true;
}

static void strike(Doctor *doctor, size_t count, int strikes) {
    for (size_t i = 0; i < count; i++) {
        uint8_t *own = &doctor->labelling->strikes[doctor->queue[i]];
        *own = *own > strikes || strikes == MOST_STRIKES ? *own : (uint8_t)(strikes + 1);
    }
    doctor->changed = true;
}

/* The smallest analytic face at a vertex, or the smallest doubtful one; MESH_NONE for none. */
static uint32_t smallest_face(const Doctor *doctor, uint32_t vertex, bool doubtful) {
    const Partition *partition = doctor->partition;
    const ScanMesh *mesh = doctor->mesh;
    uint32_t found = MESH_NONE;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e)) {
        const uint32_t face = partition->faces.set_of[e / 3], label = partition->labels[e / 3];
        if (label < LABEL_CHART && (!doubtful || doctor->labelling->regions.doubtful[label]) &&
            (found == MESH_NONE ||
             partition_face_size(partition, face) < partition_face_size(partition, found)))
            found = face;
    }
    return found;
}

static bool dissolve_small_face(Doctor *doctor, uint32_t vertex) {
    const Partition *partition = doctor->partition;
    const uint32_t face = smallest_face(doctor, vertex, false);
    if (face == MESH_NONE || doctor->labelling->regions.exact ||
        partition_face_size(partition, face) > SMALL_FACE)
        return false;
    if (!doctor->treated[face])
        doctor->treated[face] = dissolve_region(
            &doctor->labelling->regions, partition->faces.triangles + partition->faces.first[face],
            partition_face_size(partition, face));
    return doctor->treated[face];
}

/* All of it goes to the charts, and those beside it are cut again. */
static bool free_doubtful_face(Doctor *doctor, uint32_t vertex) {
    const Components *faces = &doctor->partition->faces;
    const uint32_t face = smallest_face(doctor, vertex, true);
    if (face == MESH_NONE)
        return false;
    for (uint32_t i = 3 * faces->first[face];
         !doctor->treated[face] && i < 3 * faces->first[face + 1]; i++) {
        const uint32_t t = faces->triangles[i / 3];
        const uint32_t beside = label_across(doctor->mesh, faces->set_of, 3 * t + i % 3);
        doctor->labelling->regions.surface_of[t] = MESH_NONE;
        if (beside != MESH_NONE && doctor->bitten[beside] != BY_FACETS)
            doctor->bitten[beside] = BY_FACE;
    }
    doctor->treated[face] = doctor->changed = true;
    return true;
}

static bool is_large_chart(const Partition *partition, uint32_t face) {
    return face != MESH_NONE && label_is_chart(partition_label(partition, face)) &&
           partition_face_size(partition, face) > SMALL_CHART;
}

static Status split_chart(Doctor *doctor, uint32_t face, Error *error) {
    Labelling *labelling = doctor->labelling;
    const uint32_t chart = partition_label(doctor->partition, face) - LABEL_CHART;
    size_t left = 0;
    for (size_t t = 0; !doctor->treated[face] && t < doctor->mesh->mesh.triangle_count; t++)
        left += labelling->chart_of[t] == chart;
    doctor->treated[face] = true;
    return left < 2 ? STATUS_OK
                    : charts_split(&labelling->charts, chart, labelling->chart_of, error);
}

static bool is_small_chart(const Partition *partition, uint32_t face) {
    return face != MESH_NONE && label_is_chart(partition_label(partition, face)) &&
           !is_large_chart(partition, face);
}

/* A cloud's mesh chips creases, so its facets may miss a point: their vertex moves there. */
static void reach_for(Doctor *doctor, const Flaw *flaw) {
    const Mesh *mesh = &doctor->mesh->mesh;
    Vec3 *places = doctor->labelling->places, *nearest = NULL;
    size_t inner = 0;
    const size_t count = gather_rings(doctor, flaw->vertex, 1, &inner);
    for (size_t i = 0; i < count && !doctor->mesh->from_triangles; i++) {
        const uint32_t v = doctor->queue[i];
        if (vec3_distance(places[v], flaw->point) == 0)
            return;
        if (vec3_distance(places[v], mesh->vertices[v]) == 0 &&
            (!nearest ||
             vec3_distance(places[v], flaw->point) < vec3_distance(*nearest, flaw->point)))
            nearest = &places[v];
    }
    if (nearest) {
        *nearest = flaw->point;
        doctor->changed = true;
    }
}

/* A patch among analytic faces is small, and so are the facets that replace it. */
static int strikes_at(const Doctor *doctor, const Flaw *flaw, bool hurry) {
    const int strikes = doctor->strikes[flaw->vertex];
    const ScanMesh *mesh = doctor->mesh;
    bool by_large_chart = false;
    for (uint32_t e = mesh->leaving[flaw->vertex]; e != MESH_NONE;
         e = fan_next(mesh, flaw->vertex, e))
        by_large_chart |= is_large_chart(doctor->partition, doctor->partition->faces.set_of[e / 3]);
    const bool gives_up =
        hurry || (strikes >= PATCH_STRIKES && !by_large_chart && flaw->kind >= FLAW_FACE);
    return gives_up && strikes < FACET_STRIKES ? FACET_STRIKES : strikes;
}

static Status treat(Doctor *doctor, const Flaw *flaw, bool hurry, Error *error) {
    if (!hurry && free_doubtful_face(doctor, flaw->vertex))
        return STATUS_OK;
    const int strikes = strikes_at(doctor, flaw, hurry);
    const bool to_facets = strikes >= FACET_STRIKES;
    const size_t steps = (size_t)(to_facets ? strikes - FACET_STRIKES : strikes) / 2;
    const size_t rings = hurry ? (size_t)1 << steps : 1 + steps;
    if (flaw->kind == FLAW_DISTANCE &&
        partition_label(doctor->partition, flaw->face) >= LABEL_FACET)
        reach_for(doctor, flaw);
    size_t inner = 0;
    const size_t count = gather_rings(doctor, flaw->vertex, rings + 1, &inner);
    if (is_all_facets(doctor, min_size(count, 64)))
        return STATUS_OK;
    strike(doctor, count, strikes);
    if (strikes < SPLIT_STRIKES && is_large_chart(doctor->partition, flaw->face))
        return split_chart(doctor, flaw->face, error);
    if (strikes == 0 && flaw->kind != FLAW_DISTANCE && dissolve_small_face(doctor, flaw->vertex))
        return STATUS_OK;
    gather_rings(doctor, flaw->vertex, rings, &inner);
    for (size_t i = 0; i < inner; i++)
        demote_fan(doctor, doctor->queue[i], to_facets);
    return STATUS_OK;
}

/* A small chart shares the fate of a patch or of facets that bite into it. */
static void release_small_charts(const Doctor *doctor) {
    const Partition *partition = doctor->partition;
    Labelling *labelling = doctor->labelling;
    for (size_t t = 0; t < doctor->mesh->mesh.triangle_count; t++) {
        const uint32_t face = partition->faces.set_of[t];
        if (doctor->bitten[face] == UNBITTEN ||
            (doctor->bitten[face] != BY_FACE && !is_small_chart(partition, face)))
            continue;
        labelling->chart_of[t] = MESH_NONE;
        labelling->faceted[t] |=
            doctor->bitten[face] == BY_FACETS && partition_face_size(partition, face) <= TINY_CHART;
    }
}

Status remedy_flaws(Labelling *labelling, const Partition *partition, const Flaws *flaws,
                    bool hurry, bool *changed, Error *error) {
    const size_t vertices = partition->mesh->mesh.vertex_count;
    Scratch scratch = {0};
    uint8_t *strikes = SCRATCH(&scratch, uint8_t, vertices);
    Doctor doctor = {.labelling = labelling,
                     .partition = partition,
                     .mesh = partition->mesh,
                     .strikes = strikes,
                     .treated = SCRATCH(&scratch, bool, partition->faces.count),
                     .bitten = SCRATCH(&scratch, Bite, partition->faces.count),
                     .queue = SCRATCH(&scratch, uint32_t, vertices),
                     .stamps = SCRATCH(&scratch, uint32_t, vertices)};
    Status status = scratch.failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
    if (status == STATUS_OK)
        memcpy(strikes, labelling->strikes, vertices);
    for (size_t i = 0; status == STATUS_OK && i < flaws->count; i++)
        status = observer_stop(labelling->regions.observer) == STOP_CANCEL
                     ? FAIL_CANCELLED(error)
                     : treat(&doctor, &flaws->items[i], hurry, error);
    if (status == STATUS_OK)
        release_small_charts(&doctor);
    *changed = doctor.changed;
    scratch_free(&scratch);
    return status;
}
