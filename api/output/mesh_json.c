#include "output/mesh_json.h"

#include "base/scan.h"
#include "geometry/brep/tessellation.h"
#include "output/arguments.h"
#include "text/json_text.h"

enum { MAX_TRIANGLES = 500000 };

/* Of the B-rep's size. */
static const double DEFAULT_TOLERANCE = 3e-4;

/* `faces` may be NULL. */
static void render_mesh(const Mesh *mesh, const uint32_t *faces, Buffer *json) {
    buffer_text(json, "{\"vertices\":[");
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const Vec3 p = mesh->vertices[i];
        json_text_next(json);
        json_text_numbers(json, (double[]){p.x, p.y, p.z}, 3);
    }
    buffer_text(json, "],\"triangles\":[");
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *corners = mesh->triangles[i];
        json_text_next(json);
        json_text_counts(json, (size_t[]){corners[0], corners[1], corners[2]}, 3);
    }
    buffer_text(json, "],\"faces\":[");
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        json_text_next(json);
        json_text_count(json, faces ? faces[i] : 0);
    }
    buffer_text(json, "]");
}

static void render_edges(const Brep *brep, const uint32_t *first_cuts, Buffer *json) {
    buffer_text(json, ",\"edges\":[");
    for (size_t i = 0; i < brep->edge_count; i++) {
        json_text_next(json);
        buffer_format(json, "[%zu", brep->edges[i].vertices[0]);
        for (uint32_t vertex = first_cuts[i]; vertex < first_cuts[i + 1]; vertex++) {
            json_text_next(json);
            json_text_count(json, vertex);
        }
        buffer_format(json, ",%zu]", brep->edges[i].vertices[1]);
    }
    buffer_text(json, "]");
}

Status mesh_render_brep(const Brep *brep, Query query, const Observer *observer, Buffer *json,
                        Error *error) {
    double asked = 0;
    Status status = argument_positive(query, "chord_tolerance", SCAN_MAX_COORDINATE, &asked, error);
    if (status != STATUS_OK)
        return status;
    const TessellationRequest request = {
        .tolerance = asked > 0 ? asked : DEFAULT_TOLERANCE * brep_size(brep),
        .max_triangles = MAX_TRIANGLES,
        .may_coarsen = asked == 0};
    Tessellation tessellation;
    status = brep_tessellate(brep, request, observer, &tessellation, error);
    if (status == STATUS_OK) {
        render_mesh(&tessellation.mesh, tessellation.faces, json);
        render_edges(brep, tessellation.first_cuts, json);
        json_member_number(json, "chord_tolerance", tessellation.tolerance);
        buffer_text(json, "}");
    }
    tessellation_free(&tessellation);
    return status == STATUS_TOO_LARGE ? (error->status = STATUS_INVALID) : status;
}

void mesh_render_triangles(const Mesh *mesh, Buffer *json) {
    render_mesh(mesh, NULL, json);
    buffer_text(json, ",\"edges\":[]}");
}
