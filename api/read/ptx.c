/* PTX: scans, each a header (columns, rows, the scanner's position and axes, a 4 by 4 matrix) and
 * then its points column by column, in the scanner's frame. 0 0 0 marks a missing return. */
#include "read/formats.h"

typedef struct {
    size_t columns, rows;
    double matrix[4][4]; /* for row vectors: the last row is the translation */
} PtxHeader;

static size_t count_words(Bytes line) {
    size_t count = 0;
    while (count < 8 && bytes_take_word(&line).size)
        count++;
    return count;
}

bool ptx_detect(Bytes content) {
    static const size_t WIDTHS[] = {1, 1, 3, 3, 3, 3, 4, 4, 4, 4};
    Lines lines = {.rest = content};
    for (size_t i = 0; i < sizeof WIDTHS / sizeof *WIDTHS; i++) {
        Bytes line;
        size_t count;
        if (!lines_next_filled(&lines, &line) || count_words(line) != WIDTHS[i] ||
            (i < 2 && !bytes_to_count(line, &count)))
            return false;
    }
    return true;
}

static Status read_header(Reader *reader, Lines *lines, PtxHeader *header) {
    Status status = STATUS_OK;
    for (size_t i = 0; i < 10 && !status; i++) {
        Bytes line;
        if (!lines_next_filled(lines, &line))
            return FAIL_AT(reader->error, lines->number, "The PTX file ends within a header.");
        reader->line = lines->number;
        size_t *count = i ? &header->rows : &header->columns;
        if (i < 2 && (!bytes_to_count(line, count) || *count > UINT32_MAX))
            return FAIL_AT(reader->error, reader->line,
                           "The PTX scan has more points than its header says, or the next "
                           "header is damaged.");
        if (i >= 6)
            status = reader_numbers(reader, &line, 4, header->matrix[i - 6]);
    }
    return status;
}

static Status read_point(Reader *reader, const PtxHeader *header, Bytes line) {
    double local[3], point[3];
    const Status status = reader_numbers(reader, &line, 3, local);
    if (status)
        return status;
    const bool missing = local[0] == 0 && local[1] == 0 && local[2] == 0;
    for (size_t k = 0; k < 3; k++)
        point[k] = missing ? NAN
                           : local[0] * header->matrix[0][k] + local[1] * header->matrix[1][k] +
                                 local[2] * header->matrix[2][k] + header->matrix[3][k];
    return reader_add(reader, point);
}

static Status read_one_scan(Reader *reader, Lines *lines, bool is_first) {
    PtxHeader header = {0};
    Status status = read_header(reader, lines, &header);
    /* A column of the scanner is a row of the grid, so that points keep their order. */
    if (!status && is_first)
        status = reader_start_grid(reader, header.columns, header.rows);
    const size_t stated = header.columns * header.rows;
    size_t found = 0;
    for (Bytes line; !status && found < stated && lines_next_filled(lines, &line); found++) {
        reader->line = lines->number;
        status = read_point(reader, &header, line);
    }
    reader_check_count(reader, stated, found);
    return status;
}

Status ptx_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Status status = read_one_scan(reader, &lines, true);
    Bytes line;
    for (Lines ahead = lines; !status && lines_next_filled(&ahead, &line); ahead = lines) {
        warnings_add(&reader->report->warnings, "several_scans",
                     "The file holds several scans. They were joined, each in its stated pose.");
        status = read_one_scan(reader, &lines, false);
    }
    return status;
}
