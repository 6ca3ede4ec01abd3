/* STL and Wavefront OBJ. Neither has a field for the unit, so their headings name it. */
#include "geometry/brep/tessellation.h"
#include "geometry/face_grid.h"
#include "write/writers.h"

#include "text/number_print.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

/* Each keeps a file within about 60 MB. */
enum { MAX_TRIANGLES = 1000000, MAX_TEXT_STL_TRIANGLES = 200000 };
enum { STL_HEADING_BYTES = 80 };

static void put_line(Buffer *out, const char *keyword, Vec3 v) {
    const double values[] = {v.x, v.y, v.z};
    buffer_text(out, keyword);
    for (size_t i = 0; i < 3; i++) {
        buffer_text(out, " ");
        buffer_number(out, values[i]);
    }
    buffer_text(out, "\n");
}

/* One word of letters, digits and a few signs: readers split names at spaces and look for keywords,
 * comments and line continuations in them. */
static void put_name(Buffer *out, const char *text) {
    const Label label = label_decode(text && *text ? text : "model");
    for (size_t i = 0; i < label.count; i++) {
        const uint32_t code = label.characters[i], letter = code | 0x20;
        const bool plain = (letter >= 'a' && letter <= 'z') || (code >= '0' && code <= '9') ||
                           code == '-' || code == '.';
        buffer_format(out, "%c", plain ? (int)code : '_');
    }
}

/* The normal, then the three corners. */
static void load_facet(const Mesh *mesh, size_t index, Vec3 facet[4]) {
    for (size_t k = 0; k < 3; k++)
        facet[k + 1] = mesh->vertices[mesh->triangles[index][k]];
    facet[0] = vec3_unit(vec3_cross(vec3_sub(facet[2], facet[1]), vec3_sub(facet[3], facet[1])));
}

static void store_little_endian(unsigned char *bytes, uint32_t value) {
    for (unsigned k = 0; k < 4; k++)
        bytes[k] = (unsigned char)(value >> 8 * k);
}

static void put_binary_stl(const Mesh *mesh, Units units, Buffer *out) {
    unsigned char heading[STL_HEADING_BYTES + 4] = {0};
    snprintf((char *)heading, STL_HEADING_BYTES, "batten mesh, units %s", units_name(units));
    store_little_endian(heading + STL_HEADING_BYTES, (uint32_t)mesh->triangle_count);
    buffer_append(out, heading, sizeof heading);
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        Vec3 facet[4];
        load_facet(mesh, i, facet);
        unsigned char record[50] = {0};
        for (size_t k = 0; k < 4; k++) {
            const float values[] = {(float)facet[k].x, (float)facet[k].y, (float)facet[k].z};
            uint32_t bits[3];
            memcpy(bits, values, sizeof bits);
            for (size_t axis = 0; axis < 3; axis++)
                store_little_endian(record + 12 * k + 4 * axis, bits[axis]);
        }
        buffer_append(out, record, sizeof record);
    }
}

static void put_text_stl(const Mesh *mesh, Units units, Buffer *out) {
    buffer_format(out, "solid batten_mesh_%s\n", units_name(units));
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        Vec3 facet[4];
        load_facet(mesh, i, facet);
        put_line(out, "facet normal", facet[0]);
        buffer_text(out, "outer loop\n");
        for (size_t k = 1; k < 4; k++)
            put_line(out, "vertex", facet[k]);
        buffer_text(out, "endloop\nendfacet\n");
    }
    buffer_format(out, "endsolid batten_mesh_%s\n", units_name(units));
}

static void put_obj(const Mesh *mesh, double tolerance, const ExportOptions *options, Buffer *out) {
    buffer_format(out, "# batten mesh, units %s, chord tolerance %g\no ",
                  units_name(options->units), tolerance);
    put_name(out, options->label);
    buffer_text(out, "\n");
    for (size_t i = 0; i < mesh->vertex_count; i++)
        put_line(out, "v", mesh->vertices[i]);
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *corners = mesh->triangles[i];
        buffer_format(out, "f %u %u %u\n", corners[0] + 1, corners[1] + 1, corners[2] + 1);
    }
}

/* Binary STL has single precision. Where that would use up a tenth of the tolerance, as far from
 * the origin, the text form keeps every digit: its request has no `rounding`. */
static GridRequest stl_request(double tolerance, double reach, const ExportOptions *options) {
    const double rounding = reach * FLT_EPSILON / 2 + FLT_MIN;
    const bool binary = rounding < tolerance / 10 && reach < FLT_MAX;
    return (GridRequest){tolerance, binary ? rounding : 0,
                         binary ? MAX_TRIANGLES : MAX_TEXT_STL_TRIANGLES,
                         options->chord_tolerance <= 0};
}

static GridRequest obj_request(double tolerance, const ExportOptions *options) {
    return (GridRequest){tolerance, 0, MAX_TRIANGLES, options->chord_tolerance <= 0};
}

static Mesh mesh_of(const FaceGrid *grid) {
    return (Mesh){grid->vertices, grid->triangles, grid->vertex_count, grid->triangle_count};
}

Status write_stl(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    const double reach = vec3_norm(shape->low) + vec3_distance(shape->low, shape->high);
    const GridRequest request = stl_request(chord_tolerance_of(shape, options), reach, options);
    FaceGrid grid;
    const Status status = face_grid_create(&grid, &shape->face, request, error);
    const Mesh mesh = mesh_of(&grid);
    if (status == STATUS_OK)
        (request.rounding > 0 ? put_binary_stl : put_text_stl)(&mesh, options->units, out);
    face_grid_free(&grid);
    return status;
}

Status write_obj(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    const GridRequest request = obj_request(chord_tolerance_of(shape, options), options);
    FaceGrid grid;
    const Status status = face_grid_create(&grid, &shape->face, request, error);
    const Mesh mesh = mesh_of(&grid);
    if (status == STATUS_OK)
        put_obj(&mesh, grid.tolerance, options, out);
    face_grid_free(&grid);
    return status;
}

static double brep_chord_tolerance(const Brep *brep, const ExportOptions *options) {
    return options->chord_tolerance > 0 ? options->chord_tolerance : 1e-4 * brep_size(brep);
}

static Status tessellate(const Brep *brep, GridRequest request, Tessellation *tessellation,
                         Error *error) {
    const TessellationRequest own = {.tolerance = request.tolerance - request.rounding,
                                     .max_triangles = request.max_triangles,
                                     .may_coarsen = request.may_coarsen};
    const Status status = brep_tessellate(brep, own, NULL, tessellation, error);
    return status == STATUS_TOO_LARGE ? (error->status = STATUS_INVALID) : status;
}

Status write_stl_brep(const Brep *brep, const ExportOptions *options, Buffer *out, Error *error) {
    const GridRequest request =
        stl_request(brep_chord_tolerance(brep, options), brep_reach(brep), options);
    Tessellation tessellation;
    const Status status = tessellate(brep, request, &tessellation, error);
    if (status == STATUS_OK)
        (request.rounding > 0 ? put_binary_stl : put_text_stl)(&tessellation.mesh, options->units,
                                                               out);
    tessellation_free(&tessellation);
    return status;
}

Status write_obj_brep(const Brep *brep, const ExportOptions *options, Buffer *out, Error *error) {
    const GridRequest request = obj_request(brep_chord_tolerance(brep, options), options);
    Tessellation tessellation;
    const Status status = tessellate(brep, request, &tessellation, error);
    if (status == STATUS_OK)
        put_obj(&tessellation.mesh, tessellation.tolerance, options, out);
    tessellation_free(&tessellation);
    return status;
}
