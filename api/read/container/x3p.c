/* X3P (ISO 25178-72): main.xml describes the axes, in metres, and lists the points or names the
 * member that holds them. */
#include "read/container/container.h"
#include "read/container/xml.h"
#include "read/fields.h"

#include <stdio.h>
#include <string.h>

enum { PATH_SIZE = 320 };

typedef struct {
    bool is_incremental;
    Scalar scalar; /* of size zero if not stated */
    double increment, offset;
} Axis;

typedef struct {
    Reader *reader;
    Bytes folder;
    Axis axes[3];
    Vec3 rotation[3]; /* by rows */
    double size[3];   /* points a row, rows, layers */
    bool has_started;
    char data_path[PATH_SIZE], validity_path[PATH_SIZE];
} X3p;

/* It may lie in a folder, where the folder was packed and not its content. */
static size_t find_main(const Archive *archive) {
    static const char MAIN[] = "main.xml";
    for (size_t member = 0; member < archive->count; member++) {
        const Bytes name = archive_name(archive, member);
        const size_t folder = name.size - min_size(name.size, strlen(MAIN));
        if (bytes_is(bytes_after(name, folder), MAIN) &&
            (folder == 0 || name.bytes[folder - 1] == '/'))
            return member;
    }
    return ARCHIVE_NONE;
}

bool x3p_detect(const Archive *archive) {
    return find_main(archive) != ARCHIVE_NONE;
}

static size_t point_count(const X3p *x3p) {
    return (size_t)x3p->size[0] * (size_t)x3p->size[1];
}

static Status start_points(X3p *x3p) {
    Reader *reader = x3p->reader;
    const double *size = x3p->size;
    x3p->has_started = true;
    if (!(size[0] >= 1 && size[1] >= 1 && size[0] * size[1] <= UINT32_MAX))
        return FAIL_AT(reader->error, 0, "The X3P file lacks a usable size.");
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        const Axis *axis = &x3p->axes[k];
        if (axis->is_incremental && (k == 2 || (size[k] > 1 && axis->increment == 0)))
            return FAIL_AT(reader->error, 0, "The X3P file's axis C%c lacks a usable increment.",
                           'X' + k);
        sum += axis->increment + axis->offset + vec3_norm(x3p->rotation[k]);
    }
    if (!isfinite(sum))
        return FAIL_AT(reader->error, 0, "The X3P file's axes have a value that is no number.");
    if (size[2] > 1)
        warnings_add(&reader->report->warnings, "several_scans",
                     "Only the first of the file's %g layers was read.", size[2]);
    const bool is_profile = size[1] == 1 && x3p->axes[1].is_incremental && x3p->rotation[1].y == 1;
    reader->scan.dim = is_profile ? 2 : 3;
    reader->report->advice.is_graph = is_profile && x3p->axes[0].is_incremental;
    reader_set_unit(reader, length_unit_of_metres(1));
    return reader_start_grid(reader, (size_t)size[1], (size_t)size[0]);
}

/* `stored` has the values of the absolute axes in their places. */
static Status add_point(const X3p *x3p, double stored[3]) {
    Reader *reader = x3p->reader;
    const size_t columns = (size_t)x3p->size[0];
    const size_t place[3] = {reader->readings % columns, reader->readings / columns, 0};
    for (int k = 0; k < 3; k++) {
        const Axis *axis = &x3p->axes[k];
        stored[k] = (axis->is_incremental ? (double)place[k] : stored[k]) *
                    (axis->increment != 0 ? axis->increment : 1);
    }
    double point[3];
    for (int k = 0; k < 3; k++)
        point[k] = vec3_dot(x3p->rotation[k], vec3_load(stored, 3)) + x3p->axes[k].offset;
    if (reader->scan.dim == 2)
        point[1] = point[2];
    return reader_add_height(reader, point);
}

/* "x;y;z", where an incremental axis is left out or empty; nothing at all for a missing reading. */
static Status read_datum(X3p *x3p, Bytes text) {
    Status status = x3p->has_started ? STATUS_OK : start_points(x3p);
    if (status || x3p->reader->readings == point_count(x3p))
        return status;
    double stored[3] = {NAN, NAN, NAN};
    for (int k = 2; k >= 0 && text.size && !status; k--) {
        size_t start = text.size;
        while (start > 0 && text.bytes[start - 1] != ';')
            start--;
        const Bytes word = xml_trim(bytes_after(text, start));
        if (word.size && x3p->axes[k].is_incremental && start == 0)
            continue;
        if (word.size)
            status = reader_number(x3p->reader, word, &stored[k]);
        text.size = start - (start > 0);
    }
    return status ? status : add_point(x3p, stored);
}

static void read_axis_member(Axis *axis, const char *name, Bytes text) {
    if (strcmp(name, "AxisType") == 0)
        axis->is_incremental = bytes_is(text, "I");
    else if (strcmp(name, "Increment") == 0)
        axis->increment = xml_number(text, 0);
    else if (strcmp(name, "Offset") == 0)
        axis->offset = xml_number(text, 0);
    else if (strcmp(name, "DataType") == 0 && bytes_among(text, "i l f d"))
        axis->scalar = (Scalar){bytes_among(text, "f d") ? SCALAR_FLOAT : SCALAR_SIGNED,
                                bytes_is(text, "i")   ? 2
                                : bytes_is(text, "d") ? 8
                                                      : 4};
}

static void read_rotation_member(X3p *x3p, const char *name, Bytes text) {
    if (strlen(name) != 3 || !strchr("123", name[1]) || !strchr("123", name[2]))
        return;
    double row[3];
    vec3_store(x3p->rotation[name[1] - '1'], row, 3);
    row[name[2] - '1'] = xml_number(text, NAN);
    x3p->rotation[name[1] - '1'] = vec3_load(row, 3);
}

static void read_path(const X3p *x3p, Bytes text, char path[PATH_SIZE]) {
    snprintf(path, PATH_SIZE, "%.*s%.*s", (int)min_size(x3p->folder.size, PATH_SIZE),
             x3p->folder.bytes, (int)min_size(text.size, PATH_SIZE), text.bytes);
    for (char *slash = path; (slash = strchr(slash, '\\'));)
        *slash = '/';
}

static Status close_element(void *context, const XmlElement *element) {
    X3p *x3p = context;
    const char *name = xml_name(element, 0), *parent = xml_name(element, 1);
    const Bytes text = xml_trim(element->text);
    if (xml_is(element, "DataList/Datum"))
        return read_datum(x3p, text);
    if (x3p->has_started)
        return STATUS_OK;
    if (bytes_among(bytes_of(parent), "cx cy cz"))
        read_axis_member(&x3p->axes[(parent[1] | 0x20) - 'x'], name, text);
    else if (strcmp(parent, "Rotation") == 0)
        read_rotation_member(x3p, name, text);
    else if (strcmp(parent, "MatrixDimension") == 0 &&
             bytes_among(bytes_of(name), "sizex sizey sizez"))
        x3p->size[(name[4] | 0x20) - 'x'] = floor(xml_number(text, NAN));
    else if (xml_is(element, "ListDimension"))
        x3p->size[0] = floor(xml_number(text, NAN));
    else if (xml_is(element, "PointDataLink"))
        read_path(x3p, text, x3p->data_path);
    else if (xml_is(element, "ValidPointsLink") && text.size)
        read_path(x3p, text, x3p->validity_path);
    return STATUS_OK;
}

/* `validity` has a bit for each point, from the lowest of its first byte on; or is empty. */
static Status read_binary(const X3p *x3p, Bytes data, Bytes validity) {
    Reader *reader = x3p->reader;
    size_t stride = 0;
    for (int k = 0; k < 3; k++) {
        if (!x3p->axes[k].is_incremental && x3p->axes[k].scalar.size == 0)
            return FAIL_AT(reader->error, 0, "The X3P file's axis C%c lacks a data type.", 'X' + k);
        stride += x3p->axes[k].is_incremental ? 0 : x3p->axes[k].scalar.size;
    }
    const size_t count = point_count(x3p);
    const bool fits = x3p->size[2] > 1 ? data.size >= count * stride : data.size == count * stride;
    if (!fits || (validity.size && 8 * validity.size < count))
        return FAIL_AT(
            reader->error, 0,
            "The X3P file announces %zu points of %zu bytes, but its data has %zu bytes.", count,
            stride, data.size);
    Status status = reader_reserve(reader, count);
    for (size_t i = 0; i < count && !status; i++) {
        double stored[3] = {0};
        for (int k = 0; k < 3; k++)
            if (!x3p->axes[k].is_incremental) {
                stored[k] = scalar_load(data.bytes, x3p->axes[k].scalar, false);
                data = bytes_after(data, x3p->axes[k].scalar.size);
            }
        if (validity.size && !((unsigned char)validity.bytes[i / 8] >> i % 8 & 1))
            stored[2] = NAN;
        status = add_point(x3p, stored);
    }
    return status;
}

static Status read_linked_data(X3p *x3p, Archive *archive, Buffer *data) {
    Buffer validity = {0};
    if (!x3p->data_path[0])
        return FAIL_AT(x3p->reader->error, 0, "The archive's main.xml describes no X3P points.");
    Status status = start_points(x3p);
    if (!status)
        status = archive_unpack_path(archive, x3p->data_path, data);
    if (!status && x3p->validity_path[0])
        status = archive_unpack_path(archive, x3p->validity_path, &validity);
    if (!status)
        status = read_binary(x3p, buffer_view(data), buffer_view(&validity));
    buffer_free(&validity);
    return status;
}

Status x3p_read(Reader *reader, Archive *archive) {
    const size_t member = find_main(archive);
    X3p x3p = {.reader = reader,
               .folder = archive_name(archive, member),
               .size = {0, 1, 1},
               .rotation = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    x3p.folder.size -= strlen("main.xml");
    const XmlVisitor visitor = {
        .subject = "The X3P file", .is_ascii = true, .context = &x3p, .close = close_element};
    Buffer part = {0};
    Status status = archive_unpack(archive, member, &part);
    if (!status)
        status = xml_walk(buffer_view(&part), &visitor, reader->error);
    if (!status && !x3p.has_started)
        status = read_linked_data(&x3p, archive, &part);
    if (!status)
        reader_check_count(reader, point_count(&x3p), reader->readings);
    buffer_free(&part);
    return status;
}
