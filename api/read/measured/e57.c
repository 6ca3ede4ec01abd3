/* E57 (ASTM E2807): scans in metres, Cartesian or spherical, each moved by its pose. */
#include "read/container/xml.h"
#include "read/formats.h"
#include "read/measured/e57_records.h"
#include "read/measured/point_sets.h"

#include <stdlib.h>
#include <string.h>

/* Three coordinates and a state, which is zero for a sound reading; in either system. */
static const char *const FIELD_NAMES[] = {
    "cartesianX",     "cartesianY",       "cartesianZ",         "cartesianInvalidState",
    "sphericalRange", "sphericalAzimuth", "sphericalElevation", "sphericalInvalidState"};
enum { SYSTEM_FIELDS = 4, FIELD_COUNT = 2 * SYSTEM_FIELDS };

/* The depths of e57Root/data3D/vectorChild, and of the fields in its points/prototype. */
enum { SCAN_DEPTH = 3, FIELD_DEPTH = 6 };

/* What a point counts against the limit on unpacked bytes: three floats. */
enum { UNPACKED_POINT_SIZE = 12 };

typedef struct {
    E57Field fields[FIELD_COUNT];
    size_t streams, offset, records;
    double turn[4], shift[3]; /* a quaternion x, y, z, w; and a translation */
} E57Scan;

typedef struct {
    Reader *reader;
    E57Pages pages;
    PointSets sets;
    E57Scan scan;
} E57;

bool e57_detect(Bytes content) {
    return bytes_start_with(content, "ASTM-E57");
}

static bool is_in_scan(const XmlElement *element) {
    return element->depth >= SCAN_DEPTH && strcmp(element->path[1], "data3D") == 0;
}

static int64_t integer_attribute(const XmlElement *element, const char *name, int64_t fallback) {
    const Bytes text = xml_attribute(element, name);
    return text.size ? strtoll(text.bytes, NULL, 10) : fallback;
}

static void describe_field(const XmlElement *element, Bytes type, size_t stream, E57Field *field) {
    field->is_present = bytes_among(type, "float integer scaledinteger");
    field->is_float = bytes_is(type, "float");
    field->stream = stream;
    field->minimum = integer_attribute(element, "minimum", INT64_MIN);
    field->scale = xml_number(xml_attribute(element, "scale"), 1);
    field->offset = xml_number(xml_attribute(element, "offset"), 0);
    field->bits = 0;
    for (uint64_t range =
             (uint64_t)integer_attribute(element, "maximum", INT64_MAX) - (uint64_t)field->minimum;
         range; range >>= 1)
        field->bits++;
    if (field->is_float)
        field->bits = bytes_is(xml_attribute(element, "precision"), "single") ? 32 : 64;
}

static Status open_element(void *context, const XmlElement *element) {
    E57 *e57 = context;
    E57Scan *scan = &e57->scan;
    const Bytes type = xml_attribute(element, "type");
    if (!is_in_scan(element))
        return STATUS_OK;
    if (element->depth == SCAN_DEPTH)
        *scan = (E57Scan){.turn = {0, 0, 0, 1}};
    if (element->depth == SCAN_DEPTH + 1 && xml_is(element, "points") &&
        !(bytes_to_count(xml_attribute(element, "fileOffset"), &scan->offset) &&
          bytes_to_count(xml_attribute(element, "recordCount"), &scan->records)))
        return FAIL_AT(e57->reader->error, 0,
                       "An E57 scan lacks the place or the number of its points.");
    if (element->depth < FIELD_DEPTH || strcmp(element->path[SCAN_DEPTH], "points") != 0 ||
        strcmp(element->path[SCAN_DEPTH + 1], "prototype") != 0 ||
        bytes_among(type, "structure vector"))
        return STATUS_OK;
    for (size_t k = 0; k < FIELD_COUNT && element->depth == FIELD_DEPTH; k++)
        if (xml_is(element, FIELD_NAMES[k]))
            describe_field(element, type, scan->streams, &scan->fields[k]);
    scan->streams++;
    return STATUS_OK;
}

static Vec3 point_of(const E57Scan *scan, const E57Field *system, size_t record) {
    Vec3 p = {e57_value(&system[0], record), e57_value(&system[1], record),
              e57_value(&system[2], record)};
    if (system[3].is_present && e57_value(&system[3], record) != 0)
        return (Vec3){NAN, NAN, NAN};
    if (system != scan->fields)
        p = vec3_scale((Vec3){cos(p.z) * cos(p.y), cos(p.z) * sin(p.y), sin(p.z)}, p.x);
    const Vec3 axis = vec3_load(scan->turn, 3);
    const double w = scan->turn[3];
    const Vec3 swing = vec3_scale(vec3_cross(axis, p), 2 / (vec3_dot(axis, axis) + w * w));
    p = vec3_add(vec3_add_scaled(p, w, swing), vec3_cross(axis, swing));
    return vec3_add(p, vec3_load(scan->shift, 3));
}

static bool has_coordinates(const E57Field *system) {
    return system[0].is_present && system[1].is_present && system[2].is_present;
}

static Status read_records(E57 *e57) {
    Reader *reader = e57->reader;
    E57Scan *scan = &e57->scan;
    E57Field *system = scan->fields + (has_coordinates(scan->fields) ? 0 : SYSTEM_FIELDS);
    if (!has_coordinates(system))
        return FAIL_AT(reader->error, 0,
                       "An E57 scan has neither Cartesian nor spherical coordinates.");
    if (reader->readings + scan->records > reader_max_bytes(reader) / UNPACKED_POINT_SIZE)
        return FAIL(reader->error, STATUS_TOO_LARGE, NULL,
                    "Unpacked, the file is larger than the limit of %zu bytes.",
                    reader_max_bytes(reader));
    Status status = e57_gather(&e57->pages, scan->offset, scan->records, system, SYSTEM_FIELDS);
    for (size_t i = 0; i < scan->records && !status; i++) {
        const Vec3 p = point_of(scan, system, i);
        status = reader_add(reader, (double[]){p.x, p.y, p.z});
    }
    for (size_t k = 0; k < SYSTEM_FIELDS; k++)
        buffer_free(&system[k].data);
    return status;
}

static Status close_element(void *context, const XmlElement *element) {
    E57 *e57 = context;
    if (!is_in_scan(element))
        return STATUS_OK;
    if (element->depth == SCAN_DEPTH && point_sets_next(&e57->sets, e57->reader) &&
        e57->scan.records) {
        const Status status = read_records(e57);
        return status ? status : point_sets_end(&e57->sets, e57->reader, bytes_of(""));
    }
    static const char AXES[] = "xyzw";
    const char *name = xml_name(element, 0),
               *axis = strlen(name) == 1 ? strchr(AXES, name[0]) : NULL;
    if (!axis || element->depth != SCAN_DEPTH + 3 || strcmp(xml_name(element, 2), "pose") != 0)
        return STATUS_OK;
    if (strcmp(xml_name(element, 1), "rotation") == 0)
        e57->scan.turn[axis - AXES] = xml_number(element->text, 0);
    else if (*axis != 'w')
        e57->scan.shift[axis - AXES] = xml_number(element->text, 0);
    return STATUS_OK;
}

Status e57_read(Reader *reader, Bytes content) {
    E57 e57 = {.reader = reader};
    const XmlVisitor visitor = {.subject = "The E57 file",
                                .is_ascii = true,
                                .context = &e57,
                                .open = open_element,
                                .close = close_element};
    Bytes xml = bytes_of("");
    reader_set_unit(reader, length_unit_of_metres(1));
    Status status = e57_pages_open(&e57.pages, content, &xml, reader->error);
    if (!status)
        status = xml_walk(xml, &visitor, reader->error);
    buffer_free(&e57.pages.bytes);
    return status ? status : point_sets_finish(&e57.sets, reader, "scans");
}
