#include "fit/solid/regions/regions.h"

#include "base/order.h"

#include <stdlib.h>
#include <string.h>

/* Wider bands let planes swallow fillets; narrower ones leave holes in true faces. */
#define BAND_IN_NOISE 3.6
#define LEAST_BAND 0.08 /* of the tolerance */
#define WIDEST_BAND 0.9

bool regions_create(Regions *regions, const ScanMesh *mesh, const Scan *scan, double tolerance,
                    const Observer *observer) {
    const size_t triangles = mesh->mesh.triangle_count;
    *regions = (Regions){
        .mesh = mesh,
        .scan = scan,
        .observer = observer,
        .tolerance = tolerance,
        .band = clamp(BAND_IN_NOISE * mesh->noise, LEAST_BAND * tolerance, WIDEST_BAND * tolerance),
        .surfaces = malloc(REGIONS_MAX_SURFACES * sizeof(Analytic)),
        .bands = malloc(REGIONS_MAX_SURFACES * sizeof(double)),
        .doubtful = calloc(REGIONS_MAX_SURFACES, sizeof(bool)),
        .surface_of = malloc(triangles * sizeof(uint32_t))};
    if (!regions->surfaces || !regions->bands || !regions->doubtful || !regions->surface_of)
        return false;
    memset(regions->surface_of, 0xff, triangles * sizeof(uint32_t));
    return true;
}

void regions_free(Regions *regions) {
    free(regions->surfaces);
    free(regions->bands);
    free(regions->doubtful);
    free(regions->surface_of);
    *regions = (Regions){0};
}

uint32_t regions_add(Regions *regions, const Analytic *surface, double band) {
    if (regions->count == REGIONS_MAX_SURFACES)
        return MESH_NONE;
    regions->surfaces[regions->count] = *surface;
    regions->bands[regions->count] = band;
    return (uint32_t)regions->count++;
}

bool components_find(Components *components, const ScanMesh *mesh, const uint32_t *labels) {
    const size_t count = mesh->mesh.triangle_count;
    uint32_t *set_of = malloc(count * sizeof *set_of), *listed = malloc(count * sizeof *listed);
    uint32_t *first = malloc((count + 1) * sizeof *first), end = 0, sets = 0;
    *components = (Components){.set_of = set_of, .triangles = listed, .first = first};
    if (!set_of || !listed || !first)
        return false;
    memset(set_of, 0xff, count * sizeof *set_of);
    for (uint32_t seed = 0; seed < count; seed++) {
        if (set_of[seed] != MESH_NONE)
            continue;
        first[sets] = end;
        set_of[listed[end++] = seed] = sets;
        for (uint32_t i = first[sets]; i < end; i++)
            for (uint32_t k = 0; k < 3; k++) {
                const uint32_t next = half_edge_across(mesh->twins, 3 * listed[i] + k);
                if (next != MESH_NONE && set_of[next] == MESH_NONE && labels[next] == labels[seed])
                    set_of[listed[end++] = next] = sets;
            }
        sets++;
    }
    first[sets] = end;
    components->count = sets;
    return true;
}

void components_free(Components *components) {
    free(components->set_of);
    free(components->triangles);
    free(components->first);
    *components = (Components){0};
}

static bool is_coaxial(const Regions *regions, const Analytic *a, const Analytic *b) {
    return vec3_norm(vec3_cross(a->axis, b->axis)) * regions->mesh->size < 4 * regions->tolerance &&
           vec3_norm(vec3_cross(a->axis, vec3_sub(a->origin, b->origin))) < regions->tolerance;
}

size_t regions_main_axes(const Regions *regions, Analytic *axes, uint32_t *owners) {
    float areas[REGIONS_MAX_SURFACES] = {0};
    for (size_t t = 0; t < regions->mesh->mesh.triangle_count; t++)
        if (regions->surface_of[t] != MESH_NONE)
            areas[regions->surface_of[t]] += (float)regions->mesh->areas[t];
    for (size_t count = 0;; count++) {
        uint32_t best = MESH_NONE;
        for (uint32_t s = 0; s < regions->count; s++) {
            const Analytic *surface = &regions->surfaces[s];
            if (surface->type == ANALYTIC_PLANE || surface->type == ANALYTIC_SPHERE ||
                (count > 0 && is_coaxial(regions, surface, &axes[count - 1])))
                areas[s] = 0;
            best = areas[s] > (best == MESH_NONE ? 0 : areas[best]) ? s : best;
        }
        if (best == MESH_NONE || count == REGIONS_MAIN_AXES)
            return count;
        axes[count] = regions->surfaces[best];
        owners[count] = best;
    }
}

static bool is_contact(const Regions *regions, uint32_t edge) {
    const uint32_t other = label_across(regions->mesh, regions->surface_of, edge);
    return other != MESH_NONE && regions->surface_of[edge / 3] < other;
}

Contact *regions_contacts(const Regions *regions, size_t *count) {
    const ScanMesh *mesh = regions->mesh;
    size_t total = 0, listed = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->mesh.triangle_count; edge++)
        total += is_contact(regions, edge);
    Ranked *edges = malloc((total + 1) * sizeof *edges);
    Contact *contacts = edges ? malloc((total + 1) * sizeof *contacts) : NULL;
    for (uint32_t edge = 0; contacts && edge < 3 * mesh->mesh.triangle_count; edge++)
        if (is_contact(regions, edge)) {
            const uint32_t pair = regions->surface_of[edge / 3] * REGIONS_MAX_SURFACES +
                                  label_across(mesh, regions->surface_of, edge);
            edges[listed++] = (Ranked){.key = pair, .index = edge};
        }
    if (contacts)
        sort_ranked(edges, listed);
    *count = 0;
    for (size_t first = 0, end = 0; first < listed; first = end) {
        while (end < listed && edges[end].key == edges[first].key)
            end++;
        const uint32_t edge = (uint32_t)edges[(first + end) / 2].index;
        contacts[(*count)++] =
            (Contact){.surfaces = {regions->surface_of[edge / 3],
                                   label_across(mesh, regions->surface_of, edge)},
                      .place = mesh->mesh.vertices[half_edge_start(&mesh->mesh, edge)]};
    }
    free(edges);
    return contacts;
}
