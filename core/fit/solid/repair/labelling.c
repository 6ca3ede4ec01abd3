#include "fit/solid/repair/labelling.h"

#include "fit/solid/regions/tidying.h"
#include "geometry/mesh/triangle_tree.h"

#include <string.h>

/* In tolerances: how far a point may lie beyond the rim of an open shell. */
#define OVERHANG 0.3

/* How far the points around a vertex reach beyond it in a direction. */
static double overhang_at(const ScanMesh *mesh, const Scan *scan, uint32_t vertex, Vec3 outward) {
    double most = 0;
    for (uint32_t e = mesh->leaving[vertex]; e != MESH_NONE; e = fan_next(mesh, vertex, e))
        for (uint32_t i = mesh->first_point[e / 3]; i < mesh->first_point[e / 3 + 1]; i++) {
            const Vec3 point = scan_point(scan, mesh->points[i]);
            const TriangleHit hit = triangle_nearest(&mesh->mesh, e / 3, point);
            most = max_double(most, vec3_dot(vec3_sub(point, hit.point), outward));
        }
    return most;
}

/* A cloud's mesh joins only some of its points, so its rim is moved out to hold the others. */
static void widen_rims(const ScanMesh *mesh, const Scan *scan, double tolerance, Vec3 *places) {
    for (uint32_t v = 0; v < mesh->mesh.vertex_count && !mesh->from_triangles; v++) {
        uint32_t last = mesh->leaving[v];
        if (mesh->twins[last] != MESH_NONE)
            continue;
        const Vec3 own = mesh->mesh.vertices[v];
        const Vec3 ahead = vec3_sub(mesh->mesh.vertices[half_edge_end(&mesh->mesh, last)], own);
        while (fan_next(mesh, v, last) != MESH_NONE)
            last = fan_next(mesh, v, last);
        const Vec3 behind = vec3_sub(
            own, mesh->mesh.vertices[half_edge_start(&mesh->mesh, half_edge_previous(last))]);
        const Vec3 outward = vec3_unit(
            vec3_cross(vec3_add(vec3_unit(ahead), vec3_unit(behind)), mesh->vertex_normals[v]));
        const double push = overhang_at(mesh, scan, v, outward) - OVERHANG * tolerance;
        places[v] = vec3_add_scaled(own, max_double(push, 0), outward);
    }
}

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
    widen_rims(mesh, scan, tolerance, labelling->places);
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
