/* Wavefront OBJ: the vertices and the faces. */
#include "read/formats.h"

/* Lines without a keyword that a file may have, such as a title. More suggest another format. */
enum { MAX_STRAY_LINES = 4 };

static const char KEYWORDS[] = "vn vt vp f l p o g s mtllib usemtl usemap maplib mg";

/* Words that start with a digit could be a vertex that lost its keyword. */
static bool starts_as_number(Bytes word) {
    return is_digit(word.bytes[0]) || bytes_contain(bytes_of("+-."), word.bytes[0]);
}

bool obj_detect(Bytes content) {
    Lines lines = {.rest = content};
    size_t strays = 0;
    for (Bytes line; lines_next_filled(&lines, &line);) {
        if (line.bytes[0] == '#')
            continue;
        const Bytes keyword = bytes_take_word(&line);
        if (bytes_equal(keyword, bytes_of("v"))) {
            const Bytes x = bytes_take_word(&line), y = bytes_take_word(&line);
            return y.size && line.size && (!is_letter(x.bytes[0]) || bytes_is(x, "nan"));
        }
        if (!bytes_among(keyword, KEYWORDS) &&
            (starts_as_number(keyword) || ++strays > MAX_STRAY_LINES))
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

/* Corners are "7", "7/1/3" or, counted back from the last vertex so far, "-1". */
static void read_corners(Reader *reader, Bytes rest) {
    for (Bytes word; (word = bytes_take_word(&rest)).size && word.bytes[0] != '#';) {
        if (word.bytes[0] == '\\')
            return;
        const bool is_relative = word.bytes[0] == '-';
        Bytes digits = {word.bytes + is_relative, 0};
        while (bytes_end(digits) < bytes_end(word) && is_digit(digits.bytes[digits.size]))
            digits.size++;
        size_t number = 0;
        bytes_to_count(digits, &number);
        polygons_add_corner(&reader->polygons, is_relative && number
                                                   ? (double)reader->readings - (double)number
                                                   : (double)number - 1);
    }
}

Status obj_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Status status = STATUS_OK;
    bool continued = false, in_face = false;
    for (Bytes line; !status && lines_next_filled(&lines, &line);) {
        reader->line = lines.number;
        const bool skip = continued || line.bytes[0] == '#';
        continued = line.bytes[0] != '#' && line.bytes[line.size - 1] == '\\';
        if (skip) {
            if (in_face)
                read_corners(reader, line);
            in_face &= continued;
            continue;
        }
        polygons_end_face(&reader->polygons);
        const Bytes keyword = bytes_take_word(&line);
        in_face = continued && bytes_is(keyword, "f");
        if (bytes_is(keyword, "f"))
            read_corners(reader, line);
        else if (bytes_is(keyword, "v"))
            status = read_vertex(reader, line);
        else if (bytes_is(keyword, "cstype"))
            status = FAIL_AT(reader->error, reader->line,
                             "The OBJ file holds free-form geometry, whose vertices are control "
                             "points and do not lie on it. Export it as a mesh.");
        else if (starts_as_number(keyword) || (!is_letter(keyword.bytes[0]) && reader->readings) ||
                 (keyword.bytes[0] == 'v' && keyword.size > 1 && !is_letter(keyword.bytes[1])))
            status = FAIL_AT(reader->error, reader->line, "\"%.*s\" is not a keyword of OBJ.",
                             EXCERPT(keyword));
    }
    polygons_end_face(&reader->polygons);
    return status;
}
