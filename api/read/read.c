#include "read/read.h"

#include "read/formats.h"
#include "read/markers.h"
#include "read/polar.h"
#include "read/read_kinds.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    bool (*detect)(Bytes content);
    Status (*read)(Reader *reader, Bytes content);
    bool may_be_binary, takes_columns, takes_no_data;
    Layout layout; /* the one that may be stated */
} Format;

static const Format FORMATS[] = {
    {"ply", ply_detect, ply_read, .may_be_binary = true, .takes_columns = true,
     .takes_no_data = true},
    {"pcd", pcd_detect, pcd_read, .may_be_binary = true, .takes_columns = true,
     .takes_no_data = true},
    {"stl", stl_detect, stl_read, .may_be_binary = true, .takes_no_data = true},
    {"iges", iges_detect, iges_read, .takes_no_data = false},
    {"ptx", ptx_detect, ptx_read, .takes_no_data = false},
    {"matrix", raster_detect, raster_read, .takes_no_data = true, .layout = LAYOUT_MATRIX},
    {"off", off_detect, off_read, .takes_no_data = true},
    {"obj", obj_detect, obj_read, .takes_no_data = true},
};

static Status check_options(const Format *format, const ReadOptions *options, Error *error) {
    const char *ignored = options->layout && options->layout != format->layout ? "layout"
                          : options->spacing[0] != 0                           ? "spacing"
                          : options->decimal != DECIMAL_UNSTATED               ? "decimal"
                          : options->column_count && !format->takes_columns    ? "columns"
                          : options->no_data.count && !format->takes_no_data   ? "no_data"
                          : options->sheet[0]                                  ? "sheet"
                          : options->base_radius != 0                          ? "base_radius"
                                                                               : NULL;
    if (ignored)
        return FAIL(error, STATUS_INVALID, ignored, "%s does not apply to the format %s.", ignored,
                    format->name);
    return STATUS_OK;
}

/* Text may end in DOS's end-of-file mark, or be padded with zeros. */
static Bytes without_padding(Bytes text) {
    while (text.size && (text.bytes[text.size - 1] == '\x1a' || text.bytes[text.size - 1] == '\0'))
        text.size--;
    return text;
}

static Status read_content(Reader *reader, Bytes content) {
    const Bytes text = without_padding(content);
    for (const Format *format = FORMATS; format < FORMATS + sizeof FORMATS / sizeof *FORMATS;
         format++) {
        const Bytes bytes = format->may_be_binary ? content : text;
        if (!format->detect(bytes))
            continue;
        reader->report->format = format->name;
        const Status status = check_options(format, reader->options, reader->error);
        return status ? status : format->read(reader, bytes);
    }
    const Status status = foreign_refuse(text, reader->error);
    return status ? status : table_read(reader, text);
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
                     "The file's %zu curves were read as one. Set kind=part to fit each.",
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
                 "set layout=polar; for a gauge's readings, also base_radius.");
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
    if (reader->report->advice.curves == 0)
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
