/* Geomview's OFF: the counts of vertices and faces, a vertex a line, then a face a line. Normals
 * and colours may follow the coordinates, and a colour the corners. */
#include "read/formats.h"

static bool next_record(Lines *lines, Bytes *line) {
    while (lines_next_filled(lines, line))
        if (line->bytes[0] != '#')
            return true;
    return false;
}

/* Takes "OFF" or a variant from the first line. Some files have no blank before the counts. */
static bool take_keyword(Bytes *line) {
    size_t size = 0;
    while (size < line->size && is_letter(line->bytes[size]))
        size++;
    const Bytes keyword = {line->bytes, size};
    *line = bytes_trim(bytes_after(*line, size));
    return bytes_among(keyword, "off coff noff cnoff ncoff stoff stcoff stnoff stcnoff") &&
           (line->size == 0 || is_digit(line->bytes[0]) || line->bytes[0] == '#' ||
            bytes_is(*line, "binary"));
}

bool off_detect(Bytes content) {
    Lines lines = {.rest = content};
    Bytes line;
    return next_record(&lines, &line) && take_keyword(&line);
}

static Status read_vertex(Reader *reader, Bytes line) {
    double point[3];
    const Status status = reader_numbers(reader, &line, 3, point);
    return status ? status : reader_add(reader, point);
}

static Status read_face(Reader *reader, Bytes line) {
    size_t count, corner;
    if (!bytes_to_count(bytes_take_word(&line), &count))
        return FAIL_AT(reader->error, reader->line,
                       "An OFF face must start with the number of its corners.");
    for (size_t k = 0; k < count; k++) {
        if (!bytes_to_count(bytes_take_word(&line), &corner))
            return FAIL_AT(reader->error, reader->line, "The face lacks some of its %zu corners.",
                           count);
        polygons_add_corner(&reader->polygons, (double)corner);
    }
    polygons_end_face(&reader->polygons);
    return STATUS_OK;
}

Status off_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Bytes line = bytes_of("");
    next_record(&lines, &line);
    take_keyword(&line);
    if (line.size == 0 || line.bytes[0] == '#')
        next_record(&lines, &line);
    size_t vertices, faces;
    if (!bytes_to_count(bytes_take_word(&line), &vertices) ||
        !bytes_to_count(bytes_take_word(&line), &faces))
        return FAIL_AT(reader->error, lines.number,
                       "The OFF file lacks its counts of vertices and faces. Binary OFF is not "
                       "read.");
    Status status = STATUS_OK;
    for (size_t i = 0; i < vertices + faces && !status; i++) {
        if (!next_record(&lines, &line))
            return FAIL_AT(reader->error, 0,
                           "The OFF file is cut short: it announces %zu vertices and %zu faces.",
                           vertices, faces);
        reader->line = lines.number;
        status = i < vertices ? read_vertex(reader, line) : read_face(reader, line);
    }
    if (!status && next_record(&lines, &line))
        warnings_add(&reader->report->warnings, "count_mismatch",
                     "The OFF file goes on after its %zu vertices and %zu faces. The rest was not "
                     "read.",
                     vertices, faces);
    return status;
}
