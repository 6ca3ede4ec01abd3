/* Wavefront OBJ: the vertices. */
#include "read/formats.h"

static const char KEYWORDS[] = "vn vt vp f l p o g s mtllib usemtl usemap maplib mg";

/* Only comments and other keywords may precede the first vertex. */
bool obj_detect(Bytes content) {
    Lines lines = {.rest = content};
    for (Bytes line; lines_next_filled(&lines, &line);) {
        if (line.bytes[0] == '#')
            continue;
        const Bytes keyword = bytes_take_word(&line);
        if (bytes_equal(keyword, bytes_of("v"))) {
            const Bytes x = bytes_take_word(&line), y = bytes_take_word(&line);
            return y.size && line.size && !is_letter(x.bytes[0]);
        }
        if (!bytes_among(keyword, KEYWORDS))
            return false;
    }
    return false;
}

/* A weight or a colour may follow the coordinates. */
static Status read_vertex(Reader *reader, Bytes rest) {
    double point[3];
    const Status status = reader_numbers(reader, &rest, 3, point);
    return status ? status : reader_add(reader, point);
}

Status obj_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Status status = STATUS_OK;
    bool continued = false;
    for (Bytes line; !status && lines_next_filled(&lines, &line);) {
        reader->line = lines.number;
        const bool skip = continued || line.bytes[0] == '#';
        continued = line.bytes[0] != '#' && line.bytes[line.size - 1] == '\\';
        const Bytes keyword = bytes_take_word(&line);
        if (skip)
            continue;
        if (bytes_is(keyword, "v"))
            status = read_vertex(reader, line);
        else if (bytes_is(keyword, "cstype"))
            status = FAIL_AT(reader->error, reader->line,
                             "The OBJ file holds free-form geometry, whose vertices are control "
                             "points and do not lie on it. Export it as a mesh.");
        else if (!is_letter(keyword.bytes[0]) ||
                 (keyword.bytes[0] == 'v' && keyword.size > 1 && !is_letter(keyword.bytes[1])))
            status = FAIL_AT(reader->error, reader->line, "\"%.*s\" is not a keyword of OBJ.",
                             EXCERPT(keyword));
    }
    return status;
}
