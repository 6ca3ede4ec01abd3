#include "output/mesh_json.h"

#include "base/scan.h"
#include "geometry/nominal.h"
#include "output/arguments.h"
#include "text/json_text.h"

enum { MAX_TRIANGLES = 500000, MAX_CURVE_VERTICES = 20000 };

/* Of the B-rep's size. */
static const double DEFAULT_TOLERANCE = 3e-4;

static void render_vertex(Vec3 p, double scale, Buffer *json) {
    json_text_next(json);
    json_text_numbers(json, (double[]){p.x / scale, p.y / scale, p.z / scale}, 3);
}

/* Lengths are divided by `scale`. `faces` may be NULL. */
static void render_mesh(const Mesh *mesh, const uint32_t *faces, double scale, Buffer *json) {
    buffer_text(json, "{\"vertices\":[");
    for (size_t i = 0; i < mesh->vertex_count; i++)
        render_vertex(mesh->vertices[i], scale, json);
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

static Status render_brep(const Brep *brep, double scale, Query query, const Observer *observer,
                          Buffer *json, Error *error) {
    double asked = 0;
    Status status = argument_positive(query, "chord_tolerance", SCAN_MAX_COORDINATE, &asked, error);
    if (status != STATUS_OK)
        return status;
    const TessellationRequest request = {
        .tolerance = asked > 0 ? asked * scale : DEFAULT_TOLERANCE * brep_size(brep),
        .max_triangles = MAX_TRIANGLES,
        .may_coarsen = asked == 0};
    Tessellation tessellation;
    status = brep_tessellate(brep, request, observer, &tessellation, error);
    if (status == STATUS_OK) {
        render_mesh(&tessellation.mesh, tessellation.faces, scale, json);
        render_edges(brep, tessellation.first_cuts, json);
        json_member_number(json, "chord_tolerance", tessellation.tolerance / scale);
        buffer_text(json, "}");
    }
    tessellation_free(&tessellation);
    return status == STATUS_TOO_LARGE ? (error->status = STATUS_INVALID) : status;
}

Status mesh_render_brep(const Brep *brep, Query query, const Observer *observer, Buffer *json,
                        Error *error) {
    return render_brep(brep, 1, query, observer, json, error);
}

/* The segments of a nominal's curves follow each other in chains, each of which is an edge. */
static bool starts_chain(const Mesh *curves, size_t segment) {
    return segment == 0 || segment == curves->triangle_count ||
           curves->triangles[segment][0] != curves->triangles[segment - 1][1];
}

static bool keeps_end(const Mesh *curves, size_t segment) {
    const size_t stride = 1 + curves->triangle_count / MAX_CURVE_VERTICES;
    return segment % stride == 0 || starts_chain(curves, segment + 1);
}

static void render_curves(const Mesh *curves, double scale, Buffer *json) {
    buffer_text(json, "{\"vertices\":[");
    for (size_t i = 0; i < curves->triangle_count; i++) {
        if (starts_chain(curves, i))
            render_vertex(mesh_corner(curves, i, 0), scale, json);
        if (keeps_end(curves, i))
            render_vertex(mesh_corner(curves, i, 1), scale, json);
    }
    buffer_text(json, "],\"triangles\":[],\"faces\":[],\"edges\":[");
    for (size_t i = 0, vertex = 0; i < curves->triangle_count; i++) {
        if (starts_chain(curves, i)) {
            json_text_next(json);
            buffer_format(json, "[%zu", vertex++);
        }
        if (keeps_end(curves, i))
            buffer_format(json, ",%zu%s", vertex++, starts_chain(curves, i + 1) ? "]" : "");
    }
    buffer_text(json, "]}");
}

Status mesh_render_nominal(const Alignment *alignment, Query query, const Observer *observer,
                           Buffer *json, Error *error) {
    const Nominal *nominal = alignment->nominal;
    if (nominal->form == NOMINAL_FACES)
        return render_brep(&nominal->brep, alignment->scale, query, observer, json, error);
    if (nominal->form == NOMINAL_CURVES) {
        render_curves(&nominal->mesh, alignment->scale, json);
        return STATUS_OK;
    }
    if (nominal->mesh.triangle_count > MAX_TRIANGLES)
        return FAIL(error, STATUS_INVALID, NULL,
                    "The nominal has %zu triangles, and a mesh for viewers holds at most %d.",
                    nominal->mesh.triangle_count, MAX_TRIANGLES);
    render_mesh(&nominal->mesh, NULL, alignment->scale, json);
    buffer_text(json, ",\"edges\":[]}");
    return STATUS_OK;
}
