/* STL: the distinct corners of the facets, in the order of their first use. */
#include "read/fields.h"
#include "read/formats.h"

#include <stdlib.h>
#include <string.h>

enum { HEADER_SIZE = 84, FACET_SIZE = 50 };

static size_t stated_facets(Bytes content) {
    return (size_t)scalar_load(content.bytes + 80, (Scalar){SCALAR_UNSIGNED, 4}, false);
}

bool stl_is_binary(Bytes content) {
    return content.size >= HEADER_SIZE + FACET_SIZE &&
           content.size - HEADER_SIZE == stated_facets(content) * FACET_SIZE;
}

/* Some programs pad the file. No text has a zero in the last byte of the count. */
static bool is_padded_binary(Bytes content) {
    if (content.size < HEADER_SIZE + FACET_SIZE || content.bytes[83] != 0)
        return false;
    const size_t size = HEADER_SIZE + stated_facets(content) * FACET_SIZE;
    return size > HEADER_SIZE && size <= content.size && content.size - size < FACET_SIZE;
}

static bool is_text(Bytes content) {
    Lines lines = {.rest = content};
    Bytes line;
    return !bytes_contain((Bytes){content.bytes, min_size(content.size, HEADER_SIZE)}, 0) &&
           lines_next_filled(&lines, &line) && bytes_start_with(line, "solid") &&
           lines_next_filled(&lines, &line) &&
           bytes_among(bytes_take_word(&line), "facet endsolid color");
}

bool stl_detect(Bytes content) {
    return stl_is_binary(content) || is_padded_binary(content) || is_text(content);
}

static Status read_binary(Reader *reader, Bytes content) {
    const size_t facets = stated_facets(content);
    Status status = reader_reserve(reader, 3 * facets);
    for (size_t i = 0; i < 3 * facets && !status; i++) {
        const char *corner = content.bytes + HEADER_SIZE + i / 3 * FACET_SIZE + 12 * (1 + i % 3);
        double point[3];
        for (size_t k = 0; k < 3; k++)
            point[k] = scalar_load(corner + 4 * k, (Scalar){SCALAR_FLOAT, 4}, false);
        status = reader_add(reader, point);
    }
    return status;
}

static Status read_vertex(Reader *reader, Bytes rest) {
    double point[3];
    const Status status = reader_numbers(reader, &rest, 3, point);
    if (status)
        return status;
    if (rest.size)
        return FAIL_AT(reader->error, reader->line, "An STL vertex has more than three numbers.");
    return reader_add(reader, point);
}

static Status read_text(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Bytes rest, keyword = {0};
    Status status = STATUS_OK;
    while (!status && lines_next_filled(&lines, &rest)) {
        reader->line = lines.number;
        keyword = bytes_take_word(&rest);
        if (bytes_is(keyword, "vertex"))
            status = read_vertex(reader, rest);
        else if (!bytes_among(keyword, "facet outer endloop endfacet color") &&
                 !bytes_start_with(keyword, "solid") && !bytes_start_with(keyword, "end"))
            status = FAIL_AT(reader->error, reader->line, "\"%.*s\" is not a keyword of STL.",
                             EXCERPT(keyword));
    }
    if (!status && !bytes_start_with(keyword, "endsolid") && !bytes_is(keyword, "end"))
        warnings_add(&reader->report->warnings, "count_mismatch",
                     "The STL file has no endsolid line: it may be cut short.");
    return status;
}

static int compare_places(const double *a, const double *b) {
    for (size_t k = 0; k < 3; k++)
        if (a[k] != b[k])
            return a[k] < b[k] ? -1 : 1;
    return 0;
}

static int compare_corners(const void *left, const void *right) {
    const double *a = *(const double *const *)left, *b = *(const double *const *)right;
    const int order = compare_places(a, b);
    return order ? order : (a > b) - (a < b);
}

/* A vertex is repeated in every facet that meets there, which would weight it in a fit. */
static Status drop_repeats(Reader *reader) {
    Scan *scan = &reader->scan;
    if (scan->count == 0)
        return STATUS_OK;
    double **sorted = malloc(scan->count * sizeof *sorted);
    if (!sorted)
        return FAIL_NO_MEMORY(reader->error);
    for (size_t i = 0; i < scan->count; i++)
        sorted[i] = scan->coordinates + 3 * i;
    qsort(sorted, scan->count, sizeof *sorted, compare_corners);
    for (size_t i = scan->count - 1; i > 0; i--)
        if (compare_places(sorted[i], sorted[i - 1]) == 0)
            sorted[i][0] = NAN;
    free(sorted);
    size_t kept = 0;
    for (size_t i = 0; i < scan->count; i++)
        if (!isnan(scan->coordinates[3 * i]))
            memmove(scan->coordinates + 3 * kept++, scan->coordinates + 3 * i, 3 * sizeof(double));
    scan->count = kept;
    free(reader->report->positions); /* corners are no readings that a caller could count */
    reader->report->positions = NULL;
    return STATUS_OK;
}

Status stl_read(Reader *reader, Bytes content) {
    const Status status = stl_is_binary(content) || is_padded_binary(content)
                              ? read_binary(reader, content)
                              : read_text(reader, content);
    return status ? status : drop_repeats(reader);
}
