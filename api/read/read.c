#include "read/read.h"

#include "read/container/container.h"
#include "read/formats.h"
#include "read/markers.h"
#include "read/polar.h"
#include "read/read_kinds.h"

#include <stdlib.h>
#include <string.h>

/* The reading options that a format takes, as bits. */
enum { COLUMNS = 1, NO_DATA = 2, SHEET = 4, MATRIX = 8, LAYOUTS = 16, DECIMAL = 32 };

typedef struct {
    const char *name;
    bool (*detect)(Bytes content);
    Status (*read)(Reader *reader, Bytes content);
    unsigned takes;
    bool may_be_binary;
} Format;

static const Format FORMATS[] = {
    {"e57", e57_detect, e57_read, SHEET, true},
    {"las", las_detect, las_read, 0, true},
    {"npy", npy_detect, npy_read, COLUMNS | NO_DATA | LAYOUTS, true},
    {"sdf", sdf_detect, sdf_read, NO_DATA, true},
    {"smd", smd_detect, smd_read, NO_DATA, true},
    {"ply", ply_detect, ply_read, COLUMNS | NO_DATA, true},
    {"pcd", pcd_detect, pcd_read, COLUMNS | NO_DATA, true},
    {"stl", stl_detect, stl_read, NO_DATA, true},
    {"iges", iges_detect, iges_read, 0, false},
    {"dxf", dxf_detect, dxf_read, 0, false},
    {"qif", qif_detect, qif_read, SHEET, false},
    {"ptx", ptx_detect, ptx_read, 0, false},
    {"matrix", raster_detect, raster_read, NO_DATA | MATRIX, false},
    {"surfer", surfer_detect, surfer_read, NO_DATA | MATRIX, false},
    {"prf", talysurf_detect, talysurf_read, NO_DATA, false},
    {"zygo", zygo_detect, zygo_read, NO_DATA, false},
    {"off", off_detect, off_read, NO_DATA, false},
    {"obj", obj_detect, obj_read, NO_DATA, false},
    {"pcdmis", pcdmis_detect, pcdmis_read, SHEET, false},
    {"dmis", dmis_detect, dmis_read, 0, false},
};

static const char *find_ignored(unsigned takes, const ReadOptions *options) {
    const bool takes_layout =
        (takes & LAYOUTS) || ((takes & MATRIX) && options->layout == LAYOUT_MATRIX);
    return options->layout && !takes_layout                  ? "layout"
           : options->spacing[0] != 0 && !(takes & LAYOUTS)  ? "spacing"
           : options->base_radius != 0 && !(takes & LAYOUTS) ? "base_radius"
           : options->decimal && !(takes & DECIMAL)          ? "decimal"
           : options->column_count && !(takes & COLUMNS)     ? "columns"
           : options->no_data.count && !(takes & NO_DATA)    ? "no_data"
           : options->sheet[0] && !(takes & SHEET)           ? "sheet"
                                                             : NULL;
}

/* Names the format, and refuses an option that it would ignore. */
static Status adopt_format(Reader *reader, const char *name, unsigned takes) {
    reader->report->format = name;
    const char *ignored = find_ignored(takes, reader->options);
    if (ignored)
        return FAIL(reader->error, STATUS_INVALID, ignored, "%s does not apply to the format %s.",
                    ignored, name);
    return STATUS_OK;
}

/* Text may end in DOS's end-of-file mark, or be padded with zeros. */
static Bytes without_padding(Bytes text) {
    while (text.size && (text.bytes[text.size - 1] == '\x1a' || text.bytes[text.size - 1] == '\0'))
        text.size--;
    return text;
}

static Status read_text(Reader *reader, Bytes text) {
    Status status = foreign_refuse(text, reader->error);
    if (status)
        return status;
    if (!reader->options->column_count && keyed_rows_detect(text)) {
        status = adopt_format(reader, "keyed", NO_DATA);
        return status ? status : keyed_rows_read(reader, text);
    }
    status = adopt_format(reader, "text", COLUMNS | NO_DATA | LAYOUTS | DECIMAL);
    return status ? status : table_read(reader, text);
}

static Status read_file(Reader *reader, Bytes content) {
    const Bytes text = without_padding(content);
    for (const Format *format = FORMATS; format < FORMATS + sizeof FORMATS / sizeof *FORMATS;
         format++) {
        const Bytes bytes = format->may_be_binary ? content : text;
        if (!format->detect(bytes))
            continue;
        const Status status = adopt_format(reader, format->name, format->takes);
        return status ? status : format->read(reader, bytes);
    }
    return read_text(reader, text);
}

/* Any other archive must hold a single file, as npz and a zipped table do. */
static Status read_only_member(Reader *reader, Archive *archive) {
    size_t only = 0, count = 0;
    for (size_t member = 0; member < archive->count; member++) {
        const Bytes name = archive_name(archive, member);
        const Status status = foreign_refuse_member(name, reader->error);
        if (status)
            return status;
        only = name.size ? member : only;
        count += name.size > 0;
    }
    if (count != 1)
        return FAIL_AT(reader->error, 0, "This is a ZIP archive of %zu files. Send one at a time.",
                       count);
    Buffer packed = {0}, storage = {0};
    Status status = archive_unpack(archive, only, &packed);
    Bytes content = buffer_view(&packed);
    if (!status)
        status = read_unwrap(&content, archive->allowance, &storage, reader->error);
    if (!status)
        status = read_file(reader, content);
    buffer_free(&storage);
    buffer_free(&packed);
    return status;
}

static Status read_members(Reader *reader, Archive *archive) {
    if (workbook_detect(archive)) {
        reader->report->format = "xlsx";
        return workbook_read(reader, archive);
    }
    if (!x3p_detect(archive))
        return read_only_member(reader, archive);
    const Status status = adopt_format(reader, "x3p", NO_DATA);
    return status ? status : x3p_read(reader, archive);
}

static Status read_content(Reader *reader, Bytes content) {
    if (!archive_detect(content) || stl_is_binary(content))
        return read_file(reader, content);
    Archive archive;
    Status status = archive_open(&archive, content, reader_max_bytes(reader), reader->error);
    if (!status)
        status = read_members(reader, &archive);
    archive_close(&archive);
    return status;
}

/* A grid is kept for a surface, if the points and missing readings filled it exactly. */
static Status settle_grid(Reader *reader) {
    Scan *scan = &reader->scan;
    const Kind kind = reader->options->kind;
    const size_t size = scan->grid[0] * scan->grid[1];
    if (reader->readings != size || !kind_takes_grid(kind))
        scan->grid[0] = scan->grid[1] = 0;
    if (scan->grid[0] == 0 || scan->count == size) {
        free(scan->cells);
        scan->cells = NULL;
    } else if (!scan->cells) {
        scan->cells = malloc(scan->count * sizeof *scan->cells);
        if (!scan->cells)
            return FAIL_NO_MEMORY(reader->error);
        memcpy(scan->cells, reader->report->positions, scan->count * sizeof *scan->cells);
    }
    return STATUS_OK;
}

static Status settle_pieces(Reader *reader) {
    Scan *scan = &reader->scan;
    const Kind kind = reader->options->kind;
    if (kind == KIND_PART)
        return reader_end_piece(reader, bytes_of(""));
    if (scan->piece_count > 1 && (kind == KIND_FUNCTION || kind == KIND_CURVE || kind == KIND_PATH))
        warnings_add(&reader->report->warnings, "several_curves",
                     "The file's %zu curves were read as one. Set `kind=part` to fit each.",
                     scan->piece_count);
    for (; scan->piece_count; scan->piece_count--)
        free(scan->pieces[scan->piece_count - 1].label);
    free(scan->pieces);
    scan->pieces = NULL;
    return STATUS_OK;
}

/* A bare table of a full turn with one sign is a radius; with both, a gauge's readings. */
static void suspect_polar(Reader *reader) {
    ReadAdvice *advice = &reader->report->advice;
    advice->is_turn = reader->may_be_polar && polar_covers_turn(&reader->scan);
    if (!advice->is_turn && !(reader->may_be_polar && reader->has_angle_column))
        return;
    Vec3 low, high;
    scan_bounds(&reader->scan, &low, &high);
    const double ROUND_SHARE = 0.9; /* of the largest radius that the least one reaches */
    if (advice->is_turn && low.y > ROUND_SHARE * high.y)
        advice->layout = LAYOUT_POLAR;
    advice->is_graph = true;
    warnings_add(&reader->report->warnings, "possible_polar",
                 "A column that seems to hold angles was read as a length. For angle and radius, "
                 "set `layout=polar`; for a gauge's readings, also `base_radius`.");
}

/* Heights in a finer unit than their places were measured for their relief. */
static void advise_of_heights(Reader *reader) {
    const LengthUnit *place = reader->units[0], *height = reader->units[reader->scan.dim - 1];
    if (!reader->is_table || !place || !height || place == height)
        return;
    reader->report->advice.height_factor = units_factor(height->nearest, place->nearest);
    reader->report->advice.is_graph |= height->nanometres < place->nanometres;
}

static Status settle(Reader *reader) {
    if (reader->scan.count == 0 && reader->report->skipped)
        return FAIL(reader->error, STATUS_INVALID, NULL,
                    "The file holds no points: each of its %zu has a missing reading.",
                    reader->report->skipped);
    if (reader->scan.count == 0)
        return FAIL(reader->error, STATUS_INVALID, NULL, "The file holds no points.");
    if (reader->scan.dim < 2)
        return FAIL(reader->error, STATUS_INVALID, "columns", "columns must name 2 or 3 fields.");
    Scan *scan = &reader->scan;
    Status status = polygons_finish(&reader->polygons, scan, reader->report, reader->error);
    if (status)
        return status;
    reader->report->advice.curves = scan->piece_count;
    if (reader->work == 0) /* a drawing has no missing readings */
        markers_suspect(scan, reader->report);
    suspect_polar(reader);
    status = reader->is_polar ? polar_to_cartesian(reader) : STATUS_OK;
    if (status)
        return status;
    advise_of_heights(reader);
    const bool keeps_height = reader->is_table && kind_has_heights(reader->options->kind);
    length_units_settle(reader->units, keeps_height, reader->options, scan, reader->report);
    status = settle_grid(reader);
    return status ? status : settle_pieces(reader);
}

Status read_scan(Bytes content, const ReadOptions *options, Scan *scan, ReadReport *report,
                 Error *error) {
    *report = (ReadReport){.format = "text"};
    Reader reader = {.options = options, .report = report, .error = error, .scan = {.dim = 3}};
    Status status = read_content(&reader, content.size ? content : bytes_of(""));
    if (!status)
        status = settle(&reader);
    if (status) {
        scan_free(&reader.scan);
        free(report->positions);
        report->positions = NULL;
    }
    polygons_free(&reader.polygons);
    *scan = reader.scan;
    return status;
}
