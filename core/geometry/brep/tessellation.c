/* Edges are cut into chords first. Where the chords of a face cross, as those of two close arcs
 * may, they are halved for all their faces. Then each face is triangulated by itself. */
#include "geometry/brep/tessellation.h"

#include "geometry/brep/meshing/face_refinement.h"
#include "geometry/brep/meshing/face_triangles.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_MAX_TRIANGLES = 4000000, MOST_HALVINGS = 8, MOST_COARSENINGS = 16 };
enum { MOST_CROSSINGS = 12 };

typedef struct {
    FaceOutline outline;
    RegionOutcome outcome;
    bool is_stale; /* an edge has been cut anew since the outcome was found */
    FaceTriangles triangles;
    LoopCrossing *crossings;
    size_t crossing_count;
} FaceWork;

typedef struct {
    const Brep *brep;
    TessellationRequest request;
    const Observer *observer;
    Wireframe wireframe;
    FaceWork *faces;
    uint32_t *first_cuts;
    size_t shared_count;
    atomic_size_t triangle_count;
} Mesher;

static void try_outline(void *argument, size_t index) {
    const Mesher *mesher = argument;
    FaceWork *face = &mesher->faces[index];
    if (!face->is_stale || observer_stop(mesher->observer) == STOP_CANCEL)
        return;
    FaceRegion region = {0};
    face_outline_free(&face->outline);
    face->outcome =
        face_outline_create(&face->outline, &mesher->wireframe, index)
            ? face_region_create(&region, &mesher->wireframe.charts[index], &face->outline, false)
            : REGION_NO_MEMORY;
    face->is_stale = false;
    face_region_free(&region);
}

/* Too few chords may also leave a loop without area, or turn it inside out. */
static bool mark_chords(const Mesher *mesher, const FaceWork *face, int round) {
    const bool all = face->outcome == REGION_UNBOUNDED && round < 2;
    bool marked = false;
    for (size_t i = 0; i < face->outline.chord_count && face->outcome != REGION_FOUND; i++) {
        const OutlineChord *chord = &face->outline.chords[i];
        const EdgeDivision *division = &mesher->wireframe.edges[chord->edge];
        if (!all && !chord->crosses)
            continue;
        marked = division->cuts[chord->cut].halve = true;
        for (size_t use = 0; use < division->use_count; use++)
            mesher->faces[division->uses[use].face].is_stale = true;
    }
    return marked;
}

static Status settle_outlines(Mesher *mesher, Error *error) {
    const Brep *brep = mesher->brep;
    Status status = STATUS_OK;
    for (size_t i = 0; i < brep->face_count; i++)
        mesher->faces[i].is_stale = true;
    for (int round = 0; status == STATUS_OK; round++) {
        observer_parallel(mesher->observer, brep->face_count, try_outline, mesher);
        if (observer_stop(mesher->observer) == STOP_CANCEL)
            return FAIL_CANCELLED(error);
        bool marked = false;
        for (size_t i = 0; i < brep->face_count && round < MOST_HALVINGS; i++)
            marked |= mark_chords(mesher, &mesher->faces[i], round);
        if (!marked)
            break;
        for (size_t i = 0; i < brep->edge_count; i++)
            edge_halve_marked(&mesher->wireframe.edges[i]);
        status = wireframe_status(&mesher->wireframe, mesher->request.max_triangles, error);
    }
    return status;
}

/* The middles of chords that cross, evenly picked. */
static void note_crossings(const Mesher *mesher, FaceWork *face, size_t index) {
    const FaceOutline *outline = &face->outline;
    size_t count = 0;
    for (size_t i = 0; i < outline->chord_count; i++)
        count += outline->chords[i].crosses;
    if (!(face->crossings = calloc(MOST_CROSSINGS, sizeof *face->crossings))) {
        face->outcome = REGION_NO_MEMORY;
        return;
    }
    const size_t stride = count / MOST_CROSSINGS + 1;
    for (size_t i = 0, seen = 0; i < outline->chord_count; i++) {
        const OutlineChord *chord = &outline->chords[i];
        const EdgeCut *cut = &mesher->wireframe.edges[chord->edge].cuts[chord->cut];
        if (chord->crosses && seen++ % stride == 0)
            face->crossings[face->crossing_count++] = (LoopCrossing){
                index, chord->edge, vec3_scale(vec3_add(cut[0].point, cut[1].point), 0.5)};
    }
}

static void mesh_face(void *argument, size_t index) {
    Mesher *mesher = argument;
    FaceWork *face = &mesher->faces[index];
    const size_t most = mesher->request.max_triangles;
    if (mesher->triangle_count > most || face->outcome == REGION_NO_MEMORY ||
        observer_stop(mesher->observer) == STOP_CANCEL)
        return;
    FaceRegion region;
    face->outcome = face_region_create(&region, &mesher->wireframe.charts[index], &face->outline,
                                       !mesher->request.strict);
    if (face->outcome == REGION_FOUND) {
        const size_t most_vertices = region.plane.vertex_count + most / 2;
        face_refine(&region, most_vertices, mesher->observer);
        if (region.plane.vertex_count > most_vertices)
            mesher->triangle_count += most + 1;
        else if (region.plane.failed ||
                 !face_triangles_create(&face->triangles, &region, &mesher->wireframe,
                                        mesher->first_cuts))
            face->outcome = REGION_NO_MEMORY;
        mesher->triangle_count += face->triangles.mesh.triangle_count;
    } else if (face->outcome == REGION_CROSSED) {
        note_crossings(mesher, face, index);
    }
    face_region_free(&region);
    face_outline_free(&face->outline);
}

static void number_cuts(Mesher *mesher) {
    mesher->shared_count = mesher->brep->vertex_count;
    for (size_t i = 0; i < mesher->brep->edge_count; i++) {
        mesher->first_cuts[i] = (uint32_t)mesher->shared_count;
        mesher->shared_count += max_size(mesher->wireframe.edges[i].count, 2) - 2;
    }
    mesher->first_cuts[mesher->brep->edge_count] = (uint32_t)mesher->shared_count;
}

static void copy_shared_vertices(const Mesher *mesher, Tessellation *out) {
    const Brep *brep = mesher->brep;
    for (size_t i = 0; i < brep->vertex_count; i++)
        out->mesh.vertices[i] = brep->vertices[i];
    for (size_t i = 0; i < brep->edge_count; i++) {
        const EdgeDivision *division = &mesher->wireframe.edges[i];
        for (size_t cut = 1; cut + 1 < division->count; cut++)
            out->mesh.vertices[mesher->first_cuts[i] + cut - 1] = division->cuts[cut].point;
        const double gap = edge_gap(division, 1);
        out->gap_face = gap > out->gap ? division->uses[0].face : out->gap_face;
        out->gap = max_double(out->gap, gap);
    }
    out->mesh.vertex_count = mesher->shared_count;
}

static void append_face(Tessellation *out, const FaceTriangles *face, size_t index) {
    Mesh *mesh = &out->mesh;
    for (size_t i = 0; i < face->mesh.triangle_count; i++) {
        for (int k = 0; k < 3; k++) {
            const uint32_t number = face->mesh.triangles[i][k];
            mesh->triangles[mesh->triangle_count][k] =
                number & OWN_VERTEX ? number - OWN_VERTEX + (uint32_t)mesh->vertex_count : number;
        }
        out->faces[mesh->triangle_count] = (uint32_t)index;
        out->places[mesh->triangle_count++] = face->places[i];
    }
    for (size_t i = 0; i < face->mesh.vertex_count; i++)
        mesh->vertices[mesh->vertex_count++] = face->mesh.vertices[i];
    out->broken[index] = face->mesh.triangle_count == 0;
    out->broken_count += out->broken[index];
}

static Status assemble(Mesher *mesher, Tessellation *out, Error *error) {
    const size_t faces = mesher->brep->face_count, triangles = mesher->triangle_count;
    size_t vertices = mesher->shared_count, crossings = 0;
    for (size_t i = 0; i < faces; i++) {
        const FaceWork *face = &mesher->faces[i];
        vertices += face->triangles.mesh.vertex_count;
        crossings += face->crossing_count;
        if (face->outcome == REGION_NO_MEMORY)
            return FAIL_NO_MEMORY(error);
        if (face->triangles.mesh.triangle_count == 0 && !mesher->request.may_break)
            return FAIL(error, STATUS_INVALID, NULL, "The loops of face %zu %s.", i,
                        face->outcome == REGION_CROSSED ? "cross" : "bound no region");
    }
    out->faces = calloc(triangles + 1, sizeof *out->faces);
    out->places = calloc(triangles + 1, sizeof *out->places);
    out->broken = calloc(faces + 1, sizeof *out->broken);
    out->crossings = calloc(crossings + 1, sizeof *out->crossings);
    if (!mesh_create(&out->mesh, vertices + 1, triangles + 1) || !out->faces || !out->places ||
        !out->broken || !out->crossings)
        return FAIL_NO_MEMORY(error);
    out->tolerance = mesher->request.tolerance;
    out->mesh.triangle_count = 0;
    copy_shared_vertices(mesher, out);
    out->first_cuts = mesher->first_cuts;
    mesher->first_cuts = NULL;
    for (size_t i = 0; i < faces; i++) {
        append_face(out, &mesher->faces[i].triangles, i);
        face_triangles_free(&mesher->faces[i].triangles);
        for (size_t k = 0; k < mesher->faces[i].crossing_count; k++)
            out->crossings[out->crossing_count++] = mesher->faces[i].crossings[k];
    }
    return STATUS_OK;
}

static Status run(Mesher *mesher, double size, Tessellation *out, Error *error) {
    const TessellationRequest *request = &mesher->request;
    const Fineness fineness = {request->tolerance, request->max_length, size};
    Status status = wireframe_create(&mesher->wireframe, mesher->brep, fineness,
                                     request->max_triangles, mesher->observer, error);
    if (status == STATUS_OK)
        status = settle_outlines(mesher, error);
    if (status != STATUS_OK)
        return status;
    number_cuts(mesher);
    observer_parallel(mesher->observer, mesher->brep->face_count, mesh_face, mesher);
    if (observer_stop(mesher->observer) == STOP_CANCEL)
        return FAIL_CANCELLED(error);
    if (mesher->triangle_count > request->max_triangles)
        return FAIL_TOO_MANY_TRIANGLES(error, request->max_triangles);
    return assemble(mesher, out, error);
}

static Status tessellate_once(const Brep *brep, TessellationRequest request, double size,
                              const Observer *observer, Tessellation *out, Error *error) {
    Mesher mesher = {.brep = brep,
                     .request = request,
                     .observer = observer,
                     .faces = calloc(brep->face_count + 1, sizeof *mesher.faces),
                     .first_cuts = calloc(brep->edge_count + 1, sizeof *mesher.first_cuts)};
    const Status status =
        mesher.faces && mesher.first_cuts ? run(&mesher, size, out, error) : FAIL_NO_MEMORY(error);
    for (size_t i = 0; mesher.faces && i < brep->face_count; i++) {
        face_outline_free(&mesher.faces[i].outline);
        face_triangles_free(&mesher.faces[i].triangles);
        free(mesher.faces[i].crossings);
    }
    wireframe_free(&mesher.wireframe);
    free(mesher.faces);
    free(mesher.first_cuts);
    return status;
}

Status brep_tessellate(const Brep *brep, TessellationRequest request, const Observer *observer,
                       Tessellation *tessellation, Error *error) {
    *tessellation = (Tessellation){0};
    const double size = brep_size(brep);
    if (!(size > 0 && size < 1e60))
        return FAIL(error, STATUS_INVALID, NULL, "The faces have no extent, or an endless one.");
    request.tolerance = request.tolerance > 0 ? request.tolerance : 1e-3 * size;
    request.max_length = request.max_length > 0 ? request.max_length : INFINITY;
    request.max_triangles = request.max_triangles ? request.max_triangles : DEFAULT_MAX_TRIANGLES;
    for (int i = 0;; i++) {
        const Status status = tessellate_once(brep, request, size, observer, tessellation, error);
        if (status != STATUS_TOO_LARGE || !request.may_coarsen || i == MOST_COARSENINGS ||
            request.tolerance > size)
            return status;
        request.tolerance *= 4;
        request.max_length *= 2;
    }
}

void tessellation_free(Tessellation *tessellation) {
    mesh_free(&tessellation->mesh);
    free(tessellation->faces);
    free(tessellation->places);
    free(tessellation->first_cuts);
    free(tessellation->broken);
    free(tessellation->crossings);
    *tessellation = (Tessellation){0};
}
