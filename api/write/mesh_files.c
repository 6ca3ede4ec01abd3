/* STL and Wavefront OBJ. Neither has a field for the unit, so their headings name it. */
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
static void load_facet(const FaceGrid *mesh, size_t index, Vec3 facet[4]) {
    for (size_t k = 0; k < 3; k++)
        facet[k + 1] = mesh->vertices[mesh->triangles[index][k]];
    facet[0] = vec3_unit(vec3_cross(vec3_sub(facet[2], facet[1]), vec3_sub(facet[3], facet[1])));
}

static void store_little_endian(unsigned char *bytes, uint32_t value) {
    for (unsigned k = 0; k < 4; k++)
        bytes[k] = (unsigned char)(value >> 8 * k);
}

static void put_binary_stl(const FaceGrid *mesh, Units units, Buffer *out) {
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

static void put_text_stl(const FaceGrid *mesh, Units units, Buffer *out) {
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

/* Binary STL has single precision. Where that would use up a tenth of the tolerance, as far from
 * the origin, the text form keeps every digit. */
Status write_stl(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    const double tolerance = chord_tolerance_of(shape, options);
    const double reach = vec3_norm(shape->low) + vec3_distance(shape->low, shape->high);
    const double rounding = reach * FLT_EPSILON / 2 + FLT_MIN;
    const bool binary = rounding < tolerance / 10 && reach < FLT_MAX;
    const GridRequest request = {tolerance, binary ? rounding : 0,
                                 binary ? MAX_TRIANGLES : MAX_TEXT_STL_TRIANGLES,
                                 options->chord_tolerance <= 0};
    FaceGrid mesh;
    const Status status = face_grid_create(&mesh, &shape->face, request, error);
    if (status == STATUS_OK)
        (binary ? put_binary_stl : put_text_stl)(&mesh, options->units, out);
    face_grid_free(&mesh);
    return status;
}

static void put_obj(const FaceGrid *mesh, const ExportOptions *options, Buffer *out) {
    buffer_format(out, "# batten mesh, units %s, chord tolerance %g\no ",
                  units_name(options->units), mesh->tolerance);
    put_name(out, options->label);
    buffer_text(out, "\n");
    for (size_t i = 0; i < mesh->vertex_count; i++)
        put_line(out, "v", mesh->vertices[i]);
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *corners = mesh->triangles[i];
        buffer_format(out, "f %u %u %u\n", corners[0] + 1, corners[1] + 1, corners[2] + 1);
    }
}

Status write_obj(const Shape *shape, const ExportOptions *options, Buffer *out, Error *error) {
    const GridRequest request = {chord_tolerance_of(shape, options), 0, MAX_TRIANGLES,
                                 options->chord_tolerance <= 0};
    FaceGrid mesh;
    const Status status = face_grid_create(&mesh, &shape->face, request, error);
    if (status == STATUS_OK)
        put_obj(&mesh, options, out);
    face_grid_free(&mesh);
    return status;
}
