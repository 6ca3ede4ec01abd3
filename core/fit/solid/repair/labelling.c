#include "fit/solid/repair/labelling.h"

#include "fit/solid/regions/tidying.h"

#include <string.h>

bool labelling_create(Labelling *labelling, const ScanMesh *mesh, const Scan *scan,
                      double tolerance, size_t spare_points, const Observer *observer) {
    const size_t count = mesh->mesh.triangle_count;
    *labelling = (Labelling){.charts = {.mesh = mesh,
                                        .scan = scan,
                                        .tolerance = tolerance,
                                        .spare_points = spare_points,
                                        .observer = observer}};
    labelling->chart_of = SCRATCH(&labelling->scratch, uint32_t, count);
    labelling->faceted = SCRATCH(&labelling->scratch, bool, count);
    labelling->labels = SCRATCH(&labelling->scratch, uint32_t, count);
    labelling->strikes = SCRATCH(&labelling->scratch, uint8_t, mesh->mesh.vertex_count);
    labelling->mendings = SCRATCH(&labelling->scratch, uint8_t, mesh->mesh.vertex_count);
    labelling->places = SCRATCH(&labelling->scratch, Vec3, mesh->mesh.vertex_count);
    labelling->corners = SCRATCH(&labelling->scratch, bool, mesh->mesh.vertex_count);
    if (labelling->scratch.failed)
        return false;
    memcpy(labelling->places, mesh->mesh.vertices, mesh->mesh.vertex_count * sizeof(Vec3));
    memset(labelling->chart_of, 0xff, count * sizeof(uint32_t));
    return regions_create(&labelling->regions, mesh, scan, tolerance, observer);
}

void labelling_free(Labelling *labelling) {
    charts_free(&labelling->charts);
    regions_free(&labelling->regions);
    scratch_free(&labelling->scratch);
}

Status labelling_complete(Labelling *labelling, Error *error) {
    const uint32_t *surface_of = labelling->regions.surface_of;
    uint32_t *chart_of = labelling->chart_of;
    const size_t count = labelling->regions.mesh->mesh.triangle_count;
    remove_pinches(&labelling->regions, false);
    bool wanted = false;
    for (size_t t = 0; t < count; t++) {
        if (surface_of[t] != MESH_NONE || labelling->faceted[t])
            chart_of[t] = MESH_NONE;
        else if (chart_of[t] == MESH_NONE)
            chart_of[t] = CHART_WANTED;
        wanted = wanted || chart_of[t] == CHART_WANTED;
    }
    const Status status = wanted ? charts_cut(&labelling->charts, chart_of, error) : STATUS_OK;
    for (uint32_t t = 0; t < count; t++)
        labelling->labels[t] = labelling->faceted[t]        ? LABEL_FACET + t
                               : surface_of[t] != MESH_NONE ? surface_of[t]
                                                            : LABEL_CHART + chart_of[t];
    return status;
}
