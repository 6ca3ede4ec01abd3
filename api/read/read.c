#include "read/formats.h"

#include <string.h>

/* Lines of two or three numbers under a preamble. */
Status table_read(Reader *reader, Bytes content) {
    Lines lines = {.rest = content};
    Bytes line;
    while (lines_next_filled(&lines, &line)) {
        reader->line = lines.number;
        double point[3];
        int count = 0;
        Status status = STATUS_OK;
        while (count < 3 && line.size && !status) {
            size_t size = 0;
            while (size < line.size && !strchr(",; \t", line.bytes[size]))
                size++;
            if (size)
                status = reader_number(reader, (Bytes){line.bytes, size}, &point[count++]);
            line = bytes_after(line, min_size(size + 1, line.size));
        }
        if (reader->next_cell == 0 && (status || count < 2))
            continue;
        if (reader->next_cell == 0)
            reader->scan.dim = reader->options->kind == KIND_FUNCTION ? 2 : count;
        if (!status && count < reader->scan.dim)
            status = FAIL_AT(reader->error, reader->line, "A number is lacking.");
        if (!status)
            status = reader_add(reader, point);
        if (status)
            return status;
    }
    return STATUS_OK;
}

Status read_scan(Bytes content, const ReadOptions *options, Scan *scan, ReadReport *report,
                 Error *error) {
    const bool ply = ply_detect(content);
    *report = (ReadReport){.format = ply ? "ply" : "text"};
    Reader reader = {.options = options, .report = report, .error = error, .scan = {.dim = 3}};
    Status status = ply ? ply_read(&reader, content) : table_read(&reader, content);
    if (!status && reader.scan.count == 0)
        status = FAIL_AT(error, 0, "The file holds no points.");
    if (status)
        scan_free(&reader.scan);
    *scan = reader.scan;
    return status;
}
