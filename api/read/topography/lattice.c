#include "read/topography/lattice.h"

#include "read/markers.h"

Status lattice_start(Reader *reader, const Lattice *lattice, const char *name) {
    const bool is_profile = lattice->rows == 1;
    if (lattice->columns == 0 || lattice->rows == 0 || lattice->columns > UINT32_MAX ||
        lattice->rows > UINT32_MAX)
        return FAIL_AT(reader->error, 0, "The %s header lacks a usable number of points.", name);
    if (!isnormal(lattice->pitch[0]) || !(is_profile || isnormal(lattice->pitch[1])) ||
        !isnormal(lattice->scale) || !isfinite(lattice->origin[0] + lattice->origin[1]))
        return FAIL_AT(reader->error, 0, "The %s header lacks a usable pitch or scale.", name);
    reader->scan.dim = is_profile ? 2 : 3;
    reader->report->advice.is_graph = is_profile;
    return reader_start_grid(reader, lattice->rows, lattice->columns);
}

Status lattice_add(Reader *reader, const Lattice *lattice, double height) {
    const size_t row = reader->readings / lattice->columns,
                 column = reader->readings % lattice->columns;
    double point[3] = {lattice->origin[0] + (double)column * lattice->pitch[0],
                       lattice->origin[1] + (double)row * lattice->pitch[1]};
    point[reader->scan.dim - 1] =
        markers_include(&reader->options->no_data, height) ? NAN : height * lattice->scale;
    return reader_add_height(reader, point);
}

Status lattice_read_text(Reader *reader, const Lattice *lattice, Lines *lines, const char *last,
                         double no_data) {
    Status status = STATUS_OK;
    for (Bytes line;
         !status && lines_next_filled(lines, &line) && !(last && bytes_start_with(line, last));) {
        reader->line = lines->number;
        while (!status && line.size) {
            const Bytes word = bytes_take_word(&line);
            double height = NAN;
            if (!bytes_is(word, "bad"))
                status = reader_number(reader, word, &height);
            if (!status)
                status = lattice_add(reader, lattice, height >= no_data ? NAN : height);
        }
    }
    if (!status && reader->readings != lattice->rows * lattice->columns)
        return FAIL_AT(reader->error, 0, "The file announces %zu heights but holds %zu.",
                       lattice->rows * lattice->columns, reader->readings);
    return status;
}
