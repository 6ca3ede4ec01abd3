#include "read/read.h"

#include "read/formats.h"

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
                          : options->has_no_data && !format->takes_no_data     ? "no_data"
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
    if (reader->readings != size || (kind != KIND_SURFACE && kind != KIND_COUNT))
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

/* Warns if an extreme of the last coordinate is a customary marker, far from the other values. */
static void look_for_marker(Reader *reader) {
    static const double MARKERS[] = {
        -32.768, -32768, -32767,  -99.9999, -999.9999, -999,  -999.25, -999.9, -999.99, -999.999,
        -9999,   -99999, -999999, 999,      9999,      99999, 999999,  32767,  65535};
    const Scan *scan = &reader->scan;
    const size_t dim = (size_t)scan->dim;
    const double *values = scan->coordinates + dim - 1;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < scan->count; i++) {
        low = min_double(low, values[i * dim]);
        high = max_double(high, values[i * dim]);
    }
    for (size_t m = 0; m < sizeof MARKERS / sizeof *MARKERS && low < high; m++) {
        const double extreme = MARKERS[m] < 0 ? low : high;
        if ((float)extreme != (float)MARKERS[m])
            continue;
        double gap = INFINITY;
        for (size_t i = 0; i < scan->count; i++)
            if (values[i * dim] != extreme)
                gap = min_double(gap, fabs(values[i * dim] - extreme));
        if (gap > 0.25 * (high - low))
            warnings_add(&reader->report->warnings, "possible_no_data",
                         "The value %.7g lies far from all others. If it marks a missing reading, "
                         "set no_data=%.7g.",
                         MARKERS[m], MARKERS[m]);
    }
}

static Status settle(Reader *reader) {
    if (reader->scan.count == 0 && reader->report->skipped)
        return FAIL(reader->error, STATUS_INVALID, NULL,
                    "The file holds no points: each of its %zu has a missing reading.",
                    reader->report->skipped);
    if (reader->scan.count == 0)
        return FAIL(reader->error, STATUS_INVALID, NULL, "The file holds no points.");
    look_for_marker(reader);
    Status status =
        polygons_finish(&reader->polygons, &reader->scan, reader->report, reader->error);
    if (!status)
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
