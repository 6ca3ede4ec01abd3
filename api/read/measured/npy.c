/* NumPy's npy: an array of points, of grid points, or of heights. */
#include "read/fields.h"
#include "read/formats.h"
#include "read/topography/lattice.h"

#include <string.h>

enum { MAGIC_SIZE = 6, MOST_AXES = 3, MOST_COLUMNS = 9 };

typedef struct {
    Scalar scalar;
    bool big_endian;
    size_t axes, shape[MOST_AXES], strides[MOST_AXES]; /* in bytes */
    const char *data;
} Array;

bool npy_detect(Bytes content) {
    return bytes_start_with(content, "\x93NUMPY");
}

/* What follows "'key':" in the header, a Python dictionary. */
static Bytes find_value(Bytes header, const char *key) {
    for (; header.size; header = bytes_after(header, 1))
        if (bytes_start_with(header, key)) {
            const Bytes rest = bytes_after(header, strlen(key));
            const char *colon = rest.size ? memchr(rest.bytes, ':', rest.size) : NULL;
            return colon ? bytes_trim(bytes_between(colon + 1, bytes_end(rest))) : bytes_of("");
        }
    return header;
}

/* Such as '<f8'. */
static bool read_type(Bytes text, Array *array) {
    if (text.size < 5 || text.bytes[0] != text.bytes[4] ||
        !bytes_contain(bytes_of("fiu"), text.bytes[2]) ||
        !bytes_contain(bytes_of(text.bytes[2] == 'f' ? "48" : "1248"), text.bytes[3]))
        return false;
    array->big_endian = text.bytes[1] == '>';
    array->scalar = (Scalar){text.bytes[2] == 'f'   ? SCALAR_FLOAT
                             : text.bytes[2] == 'i' ? SCALAR_SIGNED
                                                    : SCALAR_UNSIGNED,
                             (size_t)(text.bytes[3] - '0')};
    return true;
}

static bool read_shape(Bytes text, Array *array) {
    for (size_t at = 0; at < text.size && text.bytes[at] != ')'; at++) {
        size_t end = at;
        while (end < text.size && is_digit(text.bytes[end]))
            end++;
        if (end == at)
            continue;
        if (array->axes == MOST_AXES ||
            !bytes_to_count((Bytes){text.bytes + at, end - at}, &array->shape[array->axes++]))
            return false;
        at = end - 1;
    }
    return array->axes > 0;
}

static Status read_header(Reader *reader, Bytes content, Array *array) {
    const Scalar length = {SCALAR_UNSIGNED,
                           content.size > MAGIC_SIZE && content.bytes[MAGIC_SIZE] == 1 ? 2 : 4};
    const size_t start = MAGIC_SIZE + 2 + length.size;
    const size_t size =
        content.size < start
            ? 0
            : (size_t)scalar_load(content.bytes + start - length.size, length, false);
    if (content.size < start + size)
        return FAIL_AT(reader->error, 0, "The NumPy file is cut short in its header.");
    const Bytes header = {content.bytes + start, size};
    if (!read_type(find_value(header, "descr"), array) ||
        !read_shape(find_value(header, "shape"), array))
        return FAIL_AT(reader->error, 0,
                       "The NumPy array must hold plain integers or floats, along one to three "
                       "axes. Records and objects are not read.");
    const bool by_columns = bytes_start_with(find_value(header, "fortran_order"), "True");
    size_t stride = array->scalar.size;
    for (size_t i = 0; i < array->axes; i++) {
        const size_t axis = by_columns ? i : array->axes - 1 - i;
        if (array->shape[axis] == 0)
            return FAIL(reader->error, STATUS_INVALID, NULL, "The NumPy array is empty.");
        if (array->shape[axis] > (content.size - start - size) / stride)
            return FAIL_AT(reader->error, 0, "The NumPy file is cut short.");
        array->strides[axis] = stride;
        stride *= array->shape[axis];
    }
    array->data = bytes_end(header);
    return STATUS_OK;
}

static Status read_heights(Reader *reader, const Array *array) {
    const ReadOptions *options = reader->options;
    const bool is_series = options->layout == LAYOUT_SERIES;
    if (is_series ? array->axes > 2 || array->shape[1] > 1 : array->axes != 2)
        return FAIL(reader->error, STATUS_INVALID, "layout",
                    "The array's shape does not suit this layout: a series has one axis, and a "
                    "matrix two.");
    const Lattice lattice = {.columns = array->shape[!is_series],
                             .rows = is_series ? 1 : array->shape[0],
                             .pitch = {options->spacing[0] > 0 ? options->spacing[0] : 1,
                                       options->spacing[1] > 0 ? options->spacing[1] : 1},
                             .scale = 1};
    reader->report->advice.lacks_pitch = options->spacing[0] == 0;
    Status status = lattice_start(reader, &lattice, "NumPy");
    for (size_t row = 0; row < lattice.rows; row++)
        for (size_t column = 0; column < lattice.columns && !status; column++) {
            const char *at =
                array->data + row * array->strides[0] + column * array->strides[!is_series];
            status =
                lattice_add(reader, &lattice, scalar_load(at, array->scalar, array->big_endian));
        }
    return status;
}

static Status choose_columns(Reader *reader, size_t width, size_t chosen[3]) {
    const ReadOptions *options = reader->options;
    reader->scan.dim = (int)(options->column_count ? options->column_count : min_size(width, 3));
    for (size_t k = 0; k < options->column_count; k++)
        if (!bytes_to_count(bytes_of(options->columns[k]), &chosen[k]) || --chosen[k] >= width)
            return FAIL(reader->error, STATUS_INVALID, "columns",
                        "columns must be positions from 1 to %zu.", width);
    if (options->column_count || width <= 3)
        return STATUS_OK;
    if (width > MOST_COLUMNS && options->layout == LAYOUT_UNSTATED) {
        reader->report->advice.layout = LAYOUT_MATRIX;
        warnings_add(&reader->report->warnings, "possible_matrix",
                     "Each row of %zu numbers was read as one point. If they are heights, set "
                     "`layout=matrix`.",
                     width);
    }
    warnings_add(&reader->report->warnings, "extra_columns",
                 "The first three of the array's %zu columns were read; set columns to choose.",
                 width);
    return STATUS_OK;
}

static Status read_rows(Reader *reader, const Array *array) {
    const size_t last = array->axes - 1;
    size_t chosen[3] = {0, 1, 2};
    Status status = choose_columns(reader, array->shape[last], chosen);
    const size_t rows = array->axes == 3 ? array->shape[0] : 1, columns = array->shape[last - 1];
    if (!status)
        status = reader_start_grid(reader, rows, columns);
    if (!status)
        status = reader_reserve(reader, rows * columns);
    for (size_t row = 0; row < rows && !status; row++) {
        Strided axes[3];
        for (size_t k = 0; k < 3; k++)
            axes[k] =
                (Strided){array->data + row * array->strides[0] +
                              min_size(chosen[k], array->shape[last] - 1) * array->strides[last],
                          array->strides[last - 1], array->scalar};
        status = fields_add_points(reader, axes, columns, array->big_endian);
    }
    return status;
}

Status npy_read(Reader *reader, Bytes content) {
    const ReadOptions *options = reader->options;
    Array array = {0};
    const Status status = read_header(reader, content, &array);
    if (status)
        return status;
    const bool has_heights = options->layout == LAYOUT_MATRIX || options->layout == LAYOUT_SERIES;
    if (has_heights ? options->column_count > 0 : options->spacing[0] != 0)
        return FAIL(reader->error, STATUS_INVALID, "layout",
                    "`spacing` needs layout=matrix or layout=series, and these take no `columns`.");
    if (has_heights)
        return read_heights(reader, &array);
    if (array.axes == 1 || array.shape[array.axes - 1] == 1)
        return FAIL(
            reader->error, STATUS_INVALID, "layout",
            "The array has one number a row. For heights, set `layout=series` and the spacing.");
    if (array.axes == 2 && array.shape[0] <= 3 && array.shape[0] > 1 && array.shape[1] > 3 &&
        options->layout != LAYOUT_ROWS) {
        array = (Array){array.scalar,
                        array.big_endian,
                        2,
                        {array.shape[1], array.shape[0]},
                        {array.strides[1], array.strides[0]},
                        array.data};
        warnings_add(&reader->report->warnings, "guessed_columns",
                     "The array's %zu rows were taken as the coordinates. If they are points, set "
                     "`layout=rows`.",
                     array.shape[1]);
    }
    reader->is_polar = options->layout == LAYOUT_POLAR || options->base_radius > 0;
    reader->may_be_polar =
        options->layout == LAYOUT_UNSTATED && !reader->is_polar && options->kind != KIND_FUNCTION;
    return read_rows(reader, &array);
}
