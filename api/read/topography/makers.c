/* Makers' text formats whose headers are bare numbers, which a table's reader would misread. */
#include "read/cell.h"
#include "read/formats.h"
#include "read/topography/lattice.h"

static Bytes line_at(Bytes content, size_t number) {
    Lines lines = {.rest = content};
    Bytes line = bytes_of("");
    while (lines.number < number)
        if (!lines_next(&lines, &line))
            return bytes_of("");
    return bytes_trim(line);
}

static Bytes word_at(Bytes line, size_t number) {
    Bytes word = bytes_of("");
    for (size_t i = 0; i < number; i++)
        word = bytes_take_word(&line);
    return word;
}

/* NAN if that word is no number. */
static double number_at(Bytes line, size_t number) {
    const Bytes word = word_at(line, number);
    return cell_read(word, bytes_contain(word, ',') ? ',' : '.').value;
}

static size_t count_at(Bytes line, size_t number) {
    const double value = number_at(line, number);
    return value >= 1 && value <= UINT32_MAX ? (size_t)value : 0;
}

bool surfer_detect(Bytes content) {
    return bytes_start_with(content, "DSAA") && line_at(content, 1).size == 4;
}

/* The counts, then the ranges of x, y and z; rows run from the lowest y. */
Status surfer_read(Reader *reader, Bytes content) {
    enum { HEADER_LINES = 5 };
    static const double BLANK = 1.70141e38;
    Lattice lattice = {count_at(line_at(content, 2), 1), count_at(line_at(content, 2), 2),
                       .scale = 1};
    for (size_t k = 0; k < 2; k++) {
        const Bytes range = line_at(content, 3 + k);
        lattice.origin[k] = number_at(range, 1);
        lattice.pitch[k] = (number_at(range, 2) - lattice.origin[k]) /
                           ((double)(k ? lattice.rows : lattice.columns) - 1);
    }
    Lines lines = {.rest = content};
    for (Bytes line; lines.number < HEADER_LINES && lines_next(&lines, &line);)
        continue;
    const Status status = lattice_start(reader, &lattice, "Surfer");
    return status ? status : lattice_read_text(reader, &lattice, &lines, NULL, BLANK);
}

bool talysurf_detect(Bytes content) {
    const Bytes start = {content.bytes, min_size(content.size, 400)};
    return bytes_is(word_at(line_at(start, 2), 3), "PRF") &&
           bytes_start_with(line_at(start, 3), "CX ");
}

/* Taylor Hobson's PRF: "CZ M count unit scale type", "SPACING CX pitch", and heights after the
 * second EOR. */
Status talysurf_read(Reader *reader, Bytes content) {
    Lattice lattice = {.rows = 1};
    Lines lines = {.rest = content};
    size_t records = 0;
    for (Bytes line; records < 2 && lines_next_filled(&lines, &line);) {
        const Bytes key = word_at(line, 1);
        records += bytes_is(key, "EOR");
        if (bytes_among(key, "cx cz"))
            reader->units[bytes_is(key, "cz")] = length_unit_find(word_at(line, 4));
        if (bytes_is(key, "cz")) {
            lattice.columns = count_at(line, 3);
            lattice.scale = number_at(line, 5);
        }
        if (bytes_is(key, "spacing"))
            lattice.pitch[0] = number_at(line, 3);
    }
    const Status status = lattice_start(reader, &lattice, "PRF");
    return status ? status : lattice_read_text(reader, &lattice, &lines, "EOR", INFINITY);
}

bool zygo_detect(Bytes content) {
    return bytes_start_with(content, "Zygo XYZ Data File");
}

/* Rows of pixel column, pixel row and micrometres stand between two "#". The size is in the fourth
 * line, and a pixel's width in metres in the eighth. */
Status zygo_read(Reader *reader, Bytes content) {
    const Bytes size = line_at(content, 4);
    double pitch = 1e6 * number_at(line_at(content, 8), 7);
    if (!(pitch > 0)) {
        pitch = 1;
        warnings_add(&reader->report->warnings, "units_assumed",
                     "The file has no lateral calibration, so its pixels were put 1 um apart.");
    }
    reader_set_unit(reader, length_unit_of_metres(1e-6));
    Status status = reader_start_grid(reader, count_at(size, 4), count_at(size, 3));
    Lines lines = {.rest = content};
    size_t marks = 0;
    for (Bytes line; !status && marks < 2 && lines_next_filled(&lines, &line);) {
        marks += bytes_is(line, "#");
        if (marks != 1 || bytes_is(line, "#"))
            continue;
        reader->line = lines.number;
        double point[3] = {0, 0, NAN};
        const bool is_missing = bytes_is(word_at(line, 3), "No");
        status = reader_numbers(reader, &line, is_missing ? 2 : 3, point);
        point[0] *= pitch;
        point[1] *= pitch;
        if (!status)
            status = reader_add_height(reader, point);
    }
    return status;
}
