#include "read/measured/point_sets.h"

bool point_sets_next(PointSets *sets, const Reader *reader) {
    const Bytes sheet = bytes_of(reader->options->sheet);
    size_t position;
    sets->count++;
    sets->is_wanted =
        sheet.size == 0 || (bytes_to_count(sheet, &position) && position == sets->count);
    sets->read += sets->is_wanted;
    return sets->is_wanted;
}

Status point_sets_end(const PointSets *sets, Reader *reader, Bytes label) {
    return sets->is_wanted && reader->options->kind == KIND_PART ? reader_end_piece(reader, label)
                                                                 : STATUS_OK;
}

Status point_sets_finish(const PointSets *sets, Reader *reader, const char *plural) {
    if (sets->read == 0 && sets->count > 0)
        return FAIL(reader->error, STATUS_INVALID, "sheet",
                    "`sheet` must be a number from 1 to %zu, to choose among the file's %s.",
                    sets->count, plural);
    if (sets->read > 1 && reader->options->kind != KIND_PART)
        warnings_add(
            &reader->report->warnings, "several_scans",
            "The file's %zu %s were joined. Choose one by its position, as with `sheet=1`.",
            sets->read, plural);
    return STATUS_OK;
}
