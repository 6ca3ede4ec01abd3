/* ESRI's ASCII raster: a header, then heights row by row from the north, in lines of any length. */
#include "read/formats.h"

typedef struct {
    size_t columns, rows;
    double west, south, step, no_data;
    bool from_corner; /* of the south-west cell, not its centre */
} Raster;

bool raster_detect(Bytes content) {
    Lines lines = {.rest = content};
    Bytes first, second, third;
    return lines_next_filled(&lines, &first) && bytes_is(bytes_take_word(&first), "ncols") &&
           lines_next_filled(&lines, &second) && bytes_is(bytes_take_word(&second), "nrows") &&
           lines_next_filled(&lines, &third) && bytes_start_with(third, "xll");
}

static Status read_setting(Reader *reader, Raster *raster, Bytes key, Bytes value) {
    if (bytes_among(key, "ncols nrows") &&
        bytes_to_count(value, bytes_is(key, "ncols") ? &raster->columns : &raster->rows))
        return STATUS_OK;
    raster->from_corner |= bytes_is(key, "xllcorner");
    double *setting = bytes_among(key, "xllcorner xllcenter")   ? &raster->west
                      : bytes_among(key, "yllcorner yllcenter") ? &raster->south
                      : bytes_is(key, "cellsize")               ? &raster->step
                      : bytes_is(key, "nodata_value")           ? &raster->no_data
                                                                : NULL;
    if (!setting)
        return FAIL_AT(reader->error, reader->line,
                       "\"%.*s %.*s\" has no place in a raster's header.", EXCERPT(key),
                       EXCERPT(value));
    return reader_number(reader, value, setting);
}

static Status read_header(Reader *reader, Lines *lines, Raster *raster) {
    Bytes line;
    for (Lines ahead = *lines; lines_next_filled(&ahead, &line); *lines = ahead) {
        const Bytes key = bytes_take_word(&line);
        if (!is_letter(key.bytes[0]) || bytes_is(key, "nan"))
            break;
        reader->line = ahead.number;
        const Status status = read_setting(reader, raster, key, bytes_trim(line));
        if (status)
            return status;
    }
    if (!(raster->step > 0) || raster->columns == 0 || raster->columns > UINT32_MAX ||
        raster->rows > UINT32_MAX)
        return FAIL_AT(reader->error, 0, "The raster's header lacks a usable size or cellsize.");
    return reader_start_grid(reader, raster->rows, raster->columns);
}

static Status read_height(Reader *reader, const Raster *raster, Bytes word) {
    const size_t row = reader->readings / raster->columns,
                 column = reader->readings % raster->columns;
    const double shift = raster->from_corner ? 0.5 : 0;
    double point[3] = {raster->west + ((double)column + shift) * raster->step,
                       raster->south +
                           ((double)raster->rows - 1 - (double)row + shift) * raster->step};
    const Status status = reader_number(reader, word, &point[2]);
    if (point[2] == raster->no_data)
        point[2] = NAN;
    return status ? status : reader_add_height(reader, point);
}

Status raster_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Raster raster = {.no_data = -9999};
    Status status = read_header(reader, &lines, &raster);
    for (Bytes line; !status && lines_next_filled(&lines, &line);) {
        reader->line = lines.number;
        while (!status && line.size)
            status = read_height(reader, &raster, bytes_take_word(&line));
    }
    reader_check_count(reader, raster.rows * raster.columns, reader->readings);
    return status;
}
