/* STL: the distinct corners of the facets, in the order of their first use, and the facets. */
#include "base/random.h"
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

/* A vertex is repeated in every facet that meets there, which would weight it in a fit. */
typedef struct {
    Reader *reader;
    uint32_t *slots; /* a hash table of the scan's points, from 1; at most half full */
    size_t slot_count;
    uint64_t seed;
} Corners;

static uint32_t *find_slot(const Corners *corners, const double point[3]) {
    Random mixer = {corners->seed};
    for (size_t k = 0; k < 3; k++) {
        const double without_minus_zero = point[k] + 0.0;
        uint64_t bits;
        memcpy(&bits, &without_minus_zero, sizeof bits);
        mixer.state ^= bits;
        mixer.state = random_bits(&mixer);
    }
    for (size_t at = mixer.state;; at++) {
        uint32_t *slot = &corners->slots[at & (corners->slot_count - 1)];
        if (*slot == 0)
            return slot;
        const double *known = corners->reader->scan.coordinates + 3 * (size_t)(*slot - 1);
        if (known[0] == point[0] && known[1] == point[1] && known[2] == point[2])
            return slot;
    }
}

static bool grow_slots(Corners *corners) {
    const Scan *scan = &corners->reader->scan;
    free(corners->slots);
    corners->slot_count = max_size(2 * corners->slot_count, 64);
    corners->slots = calloc(corners->slot_count, sizeof *corners->slots);
    for (size_t i = 0; corners->slots && i < scan->count; i++)
        *find_slot(corners, scan->coordinates + 3 * i) = (uint32_t)i + 1;
    return corners->slots;
}

static Status add_corner(Corners *corners, const double point[3]) {
    Reader *reader = corners->reader;
    const size_t count = reader->scan.count;
    if (2 * count >= corners->slot_count && !grow_slots(corners))
        return FAIL_NO_MEMORY(reader->error);
    uint32_t *slot = find_slot(corners, point);
    const Status status = *slot ? STATUS_OK : reader_add(reader, point);
    if (reader->scan.count > count)
        *slot = (uint32_t)count + 1;
    polygons_add_corner(&reader->polygons, *slot ? (double)(*slot - 1) : NAN);
    return status;
}

static Status read_binary(Corners *corners, Bytes content) {
    const size_t facets = stated_facets(content);
    Status status = STATUS_OK;
    for (size_t i = 0; i < 3 * facets && !status; i++) {
        const char *corner = content.bytes + HEADER_SIZE + i / 3 * FACET_SIZE + 12 * (1 + i % 3);
        double point[3];
        for (size_t k = 0; k < 3; k++)
            point[k] = scalar_load(corner + 4 * k, (Scalar){SCALAR_FLOAT, 4}, false);
        status = add_corner(corners, point);
        if (i % 3 == 2)
            polygons_end_face(&corners->reader->polygons);
    }
    return status;
}

static Status read_vertex(Corners *corners, Bytes rest) {
    Reader *reader = corners->reader;
    double point[3];
    const Status status = reader_numbers(reader, &rest, 3, point);
    if (status)
        return status;
    if (rest.size)
        return FAIL_AT(reader->error, reader->line, "An STL vertex has more than three numbers.");
    return add_corner(corners, point);
}

static Status read_text(Corners *corners, Bytes content) {
    Reader *reader = corners->reader;
    Lines lines = {.rest = content};
    Bytes rest, keyword = {0};
    Status status = STATUS_OK;
    while (!status && lines_next_filled(&lines, &rest)) {
        reader->line = lines.number;
        keyword = bytes_take_word(&rest);
        if (!bytes_is(keyword, "vertex"))
            polygons_end_face(&reader->polygons);
        if (bytes_is(keyword, "vertex"))
            status = read_vertex(corners, rest);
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

Status stl_read(Reader *reader, Bytes content) {
    /* The seed only keeps a file from choosing its collisions; the result does not depend on it. */
    Corners corners = {.reader = reader,
                       .seed = (uintptr_t)reader ^ (uintptr_t)content.bytes << 24};
    const Status status = stl_is_binary(content) || is_padded_binary(content)
                              ? read_binary(&corners, content)
                              : read_text(&corners, content);
    free(corners.slots);
    free(reader->report->positions); /* corners are no readings that a caller could count */
    reader->report->positions = NULL;
    return status;
}
