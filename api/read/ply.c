/* PLY: the vertices, the faces, and the grid of a range image. */
#include "read/cell.h"
#include "read/fields.h"
#include "read/formats.h"

#include <stdlib.h>

enum { MAX_ELEMENTS = 64, MAX_PROPERTIES = 512 };

typedef struct {
    Scalar value;
    Scalar length; /* of a list; its size is 0 for a single value */
} Property;

typedef struct {
    Bytes name;
    size_t count;
    size_t first, property_count; /* in the file's arrays of properties */
    size_t record_size;           /* in binary, with every list empty */
    bool has_list;
} Element;

typedef struct {
    Reader *reader;
    Lines lines; /* its `rest` is also the unread binary data */
    bool has_format, binary, big_endian;
    size_t rows, columns;
    Element elements[MAX_ELEMENTS];
    Property properties[MAX_PROPERTIES];
    Bytes names[MAX_PROPERTIES];
    size_t element_count, property_count;
    const Property *corners; /* the list that is being read as a face, or NULL */
    bool is_strip;           /* that list is a triangle strip, which -1 restarts */
    double strip[2];         /* its last two corners */
    size_t strip_length;
} Ply;

bool ply_detect(Bytes content) {
    Lines lines = {.rest = content};
    Bytes line;
    return lines_next_filled(&lines, &line) && bytes_is(line, "ply");
}

static bool parse_scalar(Bytes word, Scalar *scalar) {
    static const struct {
        const char *names;
        Scalar scalar;
    } TYPES[] = {
        {"char int8", {SCALAR_SIGNED, 1}},    {"uchar uint8", {SCALAR_UNSIGNED, 1}},
        {"short int16", {SCALAR_SIGNED, 2}},  {"ushort uint16", {SCALAR_UNSIGNED, 2}},
        {"int int32", {SCALAR_SIGNED, 4}},    {"uint uint32", {SCALAR_UNSIGNED, 4}},
        {"int64", {SCALAR_SIGNED, 8}},        {"uint64", {SCALAR_UNSIGNED, 8}},
        {"float float32", {SCALAR_FLOAT, 4}}, {"double float64", {SCALAR_FLOAT, 8}},
    };
    for (size_t i = 0; i < sizeof TYPES / sizeof *TYPES; i++)
        if (bytes_among(word, TYPES[i].names)) {
            *scalar = TYPES[i].scalar;
            return true;
        }
    return false;
}

static bool parse_property(Ply *ply, Bytes rest) {
    if (ply->element_count == 0 || ply->property_count == MAX_PROPERTIES)
        return false;
    Element *element = &ply->elements[ply->element_count - 1];
    Property *property = &ply->properties[ply->property_count];
    Bytes type = bytes_take_word(&rest);
    if (bytes_is(type, "list")) {
        if (!parse_scalar(bytes_take_word(&rest), &property->length))
            return false;
        element->has_list = true;
        type = bytes_take_word(&rest);
    }
    if (!parse_scalar(type, &property->value))
        return false;
    element->record_size += property->length.size ? property->length.size : property->value.size;
    element->property_count++;
    ply->names[ply->property_count++] = bytes_trim(rest);
    return true;
}

static bool parse_header_line(Ply *ply, Bytes rest) {
    const Bytes keyword = bytes_take_word(&rest);
    if (bytes_is(keyword, "property"))
        return parse_property(ply, rest);
    const Bytes word = bytes_take_word(&rest);
    if (bytes_is(keyword, "format")) {
        ply->big_endian = bytes_is(word, "binary_big_endian");
        ply->binary = ply->big_endian || bytes_is(word, "binary_little_endian");
        return ply->has_format = ply->binary || bytes_is(word, "ascii");
    }
    if (bytes_is(keyword, "element")) {
        if (ply->element_count == MAX_ELEMENTS)
            return false;
        Element *element = &ply->elements[ply->element_count++];
        *element = (Element){.name = word, .first = ply->property_count};
        return bytes_to_count(bytes_take_word(&rest), &element->count);
    }
    if (bytes_is(keyword, "obj_info") && bytes_among(word, "num_rows num_cols"))
        bytes_to_count(bytes_trim(rest), bytes_is(word, "num_rows") ? &ply->rows : &ply->columns);
    /* Some programs write remarks without "comment"; among the elements, a stray line is damage. */
    return ply->element_count == 0 || bytes_among(keyword, "comment obj_info");
}

static Status parse_header(Ply *ply) {
    Error *error = ply->reader->error;
    Bytes line;
    while (lines_next_filled(&ply->lines, &line)) {
        if (bytes_is(line, "end_header"))
            return ply->has_format ? STATUS_OK
                                   : FAIL_AT(error, 0, "The PLY header has no format line.");
        if (!parse_header_line(ply, line))
            return FAIL_AT(error, ply->lines.number, "\"%.*s\" has no place in this PLY header.",
                           EXCERPT(line));
    }
    return FAIL_AT(error, 0, "The PLY header has no end_header line.");
}

static Status fail_short(const Ply *ply, const Element *element) {
    return FAIL_AT(ply->reader->error, 0,
                   "The PLY file is cut short: it lacks some of its %zu \"%.*s\" records.",
                   element->count, EXCERPT(element->name));
}

static void take_corner(Ply *ply, double corner) {
    Polygons *polygons = &ply->reader->polygons;
    if (!ply->is_strip) {
        polygons_add_corner(polygons, corner);
        return;
    }
    if (corner >= 0 && ply->strip_length >= 2) {
        polygons_add_corner(polygons, ply->strip[0]);
        polygons_add_corner(polygons, ply->strip[1]);
        polygons_add_corner(polygons, corner);
        polygons_end_face(polygons);
    }
    ply->strip[ply->strip_length % 2] = corner; /* which turns every other triangle over */
    ply->strip_length = corner < 0 ? 0 : ply->strip_length + 1;
}

/* Both kinds of record give a value for each property: a list's first, or NaN if it is empty. */
static Status take_binary_record(Ply *ply, const Element *element, double *values) {
    Bytes *rest = &ply->lines.rest;
    for (size_t i = 0; i < element->property_count; i++) {
        const Property *property = &ply->properties[element->first + i];
        if (rest->size < property->length.size)
            return fail_short(ply, element);
        const double length =
            property->length.size ? scalar_load(rest->bytes, property->length, ply->big_endian) : 1;
        *rest = bytes_after(*rest, property->length.size);
        if (!(length >= 0 && length * (double)property->value.size <= (double)rest->size))
            return fail_short(ply, element);
        values[i] = length >= 1 ? scalar_load(rest->bytes, property->value, ply->big_endian) : NAN;
        for (size_t k = 0; property == ply->corners && k < (size_t)length; k++)
            take_corner(ply, scalar_load(rest->bytes + k * property->value.size, property->value,
                                         ply->big_endian));
        *rest = bytes_after(*rest, (size_t)length * property->value.size);
    }
    return STATUS_OK;
}

static Status take_text_record(Ply *ply, const Element *element, double *values) {
    Reader *reader = ply->reader;
    Bytes rest;
    if (!lines_next_filled(&ply->lines, &rest))
        return fail_short(ply, element);
    reader->line = ply->lines.number;
    for (size_t i = 0; i < element->property_count; i++) {
        size_t length = 1;
        if (ply->properties[element->first + i].length.size &&
            !bytes_to_count(bytes_take_word(&rest), &length))
            return FAIL_AT(reader->error, reader->line, "A list does not start with its length.");
        values[i] = NAN;
        for (size_t k = 0; k < length; k++) {
            double other;
            const Status status = reader_numbers(reader, &rest, 1, k ? &other : &values[i]);
            if (status)
                return status;
        }
    }
    if (rest.size)
        return FAIL_AT(reader->error, reader->line,
                       "There are more values than the PLY header gives a \"%.*s\".",
                       EXCERPT(element->name));
    return STATUS_OK;
}

static Status take_record(Ply *ply, const Element *element, double *values) {
    return ply->binary ? take_binary_record(ply, element, values)
                       : take_text_record(ply, element, values);
}

static Status skip_element(Ply *ply, const Element *element) {
    if (ply->binary && !element->has_list) {
        ply->lines.rest = bytes_after(ply->lines.rest, element->count * element->record_size);
        return STATUS_OK;
    }
    Status status = STATUS_OK;
    double values[MAX_PROPERTIES];
    Bytes line;
    for (size_t i = 0; i < element->count && !status; i++)
        if (ply->binary)
            status = take_binary_record(ply, element, values);
        else if (!lines_next_filled(&ply->lines, &line))
            status = fail_short(ply, element);
    return status;
}

/* Only the corners are looked at. A spoiled one costs its triangles, never the file's points. */
static Status take_text_face(Ply *ply, const Element *element) {
    Bytes rest;
    if (!lines_next_filled(&ply->lines, &rest))
        return fail_short(ply, element);
    for (const Property *property = &ply->properties[element->first]; property <= ply->corners;
         property++) {
        size_t length = 1;
        if (property->length.size && !bytes_to_count(bytes_take_word(&rest), &length))
            length = 3;
        for (bool has_more = true; length-- && has_more;) {
            const Bytes word = bytes_take_word(&rest);
            size_t corner;
            has_more = word.size;
            if (property == ply->corners)
                take_corner(ply, bytes_to_count(word, &corner) ? (double)corner
                                                               : cell_read(word, '.').value);
        }
    }
    return STATUS_OK;
}

static const Property *find_corner_list(const Ply *ply, const Element *element) {
    const Property *found = NULL;
    for (size_t i = element->first; i < element->first + element->property_count; i++)
        if (ply->properties[i].length.size &&
            (!found || bytes_among(ply->names[i], "vertex_indices vertex_index")))
            found = &ply->properties[i];
    return found;
}

static Status read_faces(Ply *ply, const Element *element) {
    ply->corners = find_corner_list(ply, element);
    ply->is_strip = bytes_is(element->name, "tristrips");
    Status status = STATUS_OK;
    double values[MAX_PROPERTIES];
    for (size_t i = 0; i < element->count && !status; i++) {
        ply->strip_length = 0;
        status =
            ply->binary ? take_binary_record(ply, element, values) : take_text_face(ply, element);
        polygons_end_face(&ply->reader->polygons);
    }
    ply->corners = NULL;
    return status;
}

static Status read_fixed_vertices(Ply *ply, const Element *element, const size_t chosen[3]) {
    const Property *properties = ply->properties + element->first;
    Strided axes[3] = {0};
    for (int k = 0; k < ply->reader->scan.dim; k++) {
        axes[k] =
            (Strided){ply->lines.rest.bytes, element->record_size, properties[chosen[k]].value};
        for (size_t i = 0; i < chosen[k]; i++)
            axes[k].first += properties[i].value.size;
    }
    const Status status = fields_add_points(ply->reader, axes, element->count, ply->big_endian);
    return status ? status : skip_element(ply, element);
}

static bool fills_grid(const Ply *ply, const Element *element) {
    return ply->rows > 1 && ply->columns > 1 && element->count <= UINT32_MAX &&
           element->count % ply->rows == 0 && element->count / ply->rows == ply->columns;
}

static Status read_vertices(Ply *ply, const Element *element) {
    Reader *reader = ply->reader;
    size_t chosen[3] = {0};
    Status status =
        fields_choose(reader, ply->names + element->first, element->property_count, chosen);
    if (!status && fills_grid(ply, element))
        status = reader_start_grid(reader, ply->rows, ply->columns);
    if (!status && ply->binary && !element->has_list)
        return read_fixed_vertices(ply, element, chosen);
    double values[MAX_PROPERTIES] = {0};
    for (size_t i = 0; i < element->count && !status; i++) {
        status = take_record(ply, element, values);
        if (!status)
            status = reader_add(
                reader, (double[]){values[chosen[0]], values[chosen[1]], values[chosen[2]]});
    }
    return status;
}

/* Each cell lists its vertex, or none. The grid is kept if it lists them all in their order. */
static Status read_range_grid(Ply *ply, const Element *element) {
    Scan *scan = &ply->reader->scan;
    scan->cells = malloc(scan->count * sizeof *scan->cells);
    if (!scan->cells)
        return FAIL_NO_MEMORY(ply->reader->error);
    size_t placed = 0;
    double values[MAX_PROPERTIES] = {0};
    for (size_t cell = 0; cell < element->count; cell++) {
        const Status status = take_record(ply, element, values);
        if (status)
            return status;
        if (placed < scan->count && values[0] == (double)placed)
            scan->cells[placed++] = (uint32_t)cell;
    }
    ply->reader->readings = element->count;
    return placed == scan->count ? reader_start_grid(ply->reader, ply->rows, ply->columns)
                                 : STATUS_OK;
}

static Status read_element(Ply *ply, const Element *element) {
    const Reader *reader = ply->reader;
    if (element->property_count == 0)
        return STATUS_OK;
    if (ply->binary && element->count > ply->lines.rest.size / element->record_size)
        return fail_short(ply, element);
    if (bytes_among(element->name, "vertex vertices point") && reader->readings == 0)
        return read_vertices(ply, element);
    if (bytes_is(element->name, "range_grid") && fills_grid(ply, element) && reader->scan.count &&
        !reader->scan.cells && !reader->report->skipped)
        return read_range_grid(ply, element);
    if (bytes_among(element->name, "face faces tristrips") && element->has_list)
        return read_faces(ply, element);
    return skip_element(ply, element);
}

Status ply_read(Reader *reader, Bytes content) {
    Ply ply = {.reader = reader, .lines = {.rest = content}};
    Status status = parse_header(&ply);
    for (size_t i = 0; i < ply.element_count && !status; i++)
        status = read_element(&ply, &ply.elements[i]);
    Bytes line;
    if (!status && lines_next_filled(&ply.lines, &line))
        warnings_add(&reader->report->warnings, "count_mismatch",
                     "The file goes on after the records that its PLY header announces. The rest "
                     "was not read.");
    return status;
}
