#include "request/refit.h"

#include "options/option_table.h"
#include "options/terms.h"
#include "read/read_kinds.h"

#include <stdlib.h>
#include <string.h>

static Status refuse_reading_options(const Submitted *submitted, Error *error) {
    for (const Option *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++)
        if ((option->flags & OPTION_READING) &&
            json_object_get(submitted->options.values, option->name) &&
            strcmp(option->name, "grid") != 0 && strcmp(option->name, "units") != 0)
            return FAIL(error, STATUS_INVALID, option->name,
                        "`%s` would be ignored: it is for files, and the points of `source` have "
                        "been read.",
                        option->name);
    return STATUS_OK;
}

static Status inherit_units(const SourceScan *source, GivenOptions *given, Error *error) {
    if (json_object_get(given->values, "units"))
        return STATUS_OK;
    json_t *options = json_loads(source->options, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *units = json_object_get(options, "units");
    const Status status = !options ? FAIL_NO_MEMORY(error)
                          : units  ? given_add_json(given, "units", units, error)
                                   : STATUS_OK;
    json_decref(options);
    return status;
}

Status refit_find(const Upload *upload, bool has_file, Submitted *submitted, SourceScan *source,
                  Error *error) {
    if (has_file || submitted->readings_name)
        return FAIL(error, STATUS_INVALID, "source", "Send either `source` or points, not both.");
    if (!upload->sources.find)
        return FAIL(error, STATUS_INVALID, "source",
                    "`source` names a job of a daemon, and there is none here.");
    if (refuse_reading_options(submitted, error) ||
        upload->sources.find(upload->sources.context, terms_source(submitted->options.terms),
                             source, error))
        return error->status;
    return inherit_units(source, &submitted->options, error);
}

/* NULL for NULL. */
static void *copy_of(const void *bytes, size_t size, bool *failed) {
    void *copy = bytes && size ? malloc(size) : NULL;
    if (copy)
        memcpy(copy, bytes, size);
    *failed |= bytes && size && !copy;
    return copy;
}

/* A scan without pieces is one curve. */
static void copy_pieces(const Scan *from, Scan *scan, bool *failed) {
    const ScanPiece whole = {.count = from->count};
    const ScanPiece *pieces = from->piece_count ? from->pieces : &whole;
    const size_t count = max_size(from->piece_count, 1);
    scan->pieces = copy_of(pieces, count * sizeof *pieces, failed);
    scan->piece_count = scan->pieces ? count : 0;
    for (size_t i = 0; i < scan->piece_count; i++)
        if (pieces[i].label)
            scan->pieces[i].label = copy_of(pieces[i].label, strlen(pieces[i].label) + 1, failed);
}

/* Heights in a unit of their own keep it where the new kind allows, and are converted otherwise. */
static void inherit_heights(const SourceScan *source, Request *request, bool *failed) {
    Settings stored;
    Error error;
    if (settings_restore(source->options, &stored, &error)) {
        *failed = true;
        return;
    }
    Scan *scan = &request->scan;
    const Units heights = stored.height_units ? (Units)(stored.height_units - 1) : stored.units;
    if (heights != stored.units && kind_has_heights(request->settings.fit.kind)) {
        request->report.has_height_units = true;
        request->report.height_units = heights;
    } else if (heights != stored.units) {
        for (size_t i = 1; i <= scan->count; i++)
            scan->coordinates[i * (size_t)scan->dim - 1] *= units_factor(heights, stored.units);
    }
    settings_free(&stored);
}

Status refit_take_scan(const SourceScan *source, const Submitted *submitted, Request *request,
                       Error *error) {
    const Scan *from = source->scan;
    const Kind kind = request->settings.fit.kind;
    Scan *scan = &request->scan;
    bool failed = false;
    *scan = (Scan){.count = from->count,
                   .dim = from->dim,
                   .grid = {from->grid[0], from->grid[1]},
                   .triangle_count = from->triangle_count};
    scan->coordinates =
        copy_of(from->coordinates, from->count * (size_t)from->dim * sizeof(double), &failed);
    scan->cells = copy_of(from->cells, from->count * sizeof *from->cells, &failed);
    scan->triangles =
        copy_of(from->triangles, from->triangle_count * sizeof *from->triangles, &failed);
    if (!submitted->has_weights)
        scan->weights = copy_of(from->weights, from->count * sizeof(double), &failed);
    if (kind == KIND_PART || (kind == KIND_COUNT && from->piece_count))
        copy_pieces(from, scan, &failed);
    else if (from->piece_count > 1)
        warnings_add(&request->report.warnings, "several_curves",
                     "The source's %zu curves were taken as one; kind part fits each.",
                     from->piece_count);
    if (!failed)
        inherit_heights(source, request, &failed);
    request->report.format = "job";
    return failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}
