#include "request/upload.h"

#include "options/option_table.h"
#include "options/terms.h"
#include "read/read_kinds.h"
#include "request/auto_kind.h"
#include "request/json_body.h"
#include "request/multipart.h"
#include "request/refit.h"
#include "request/skipped_readings.h"
#include "text/json_memory.h"

#include <stdlib.h>
#include <string.h>

/* Gathers the query and any form, and finds the content, which may view `storage`. */
static Status gather(const Upload *upload, const char *own_argument, Submitted *submitted,
                     Bytes *content, Buffer *storage, Error *error) {
    Status status = STATUS_OK;
    for (size_t i = 0; i < upload->query.count && status == STATUS_OK; i++) {
        const Argument *argument = &upload->query.items[i];
        const Bytes value = {argument->value, strlen(argument->value)};
        if (argument->name[0] && !(own_argument && strcmp(argument->name, own_argument) == 0))
            status = submitted_add_text(submitted, argument->name, value, error);
    }
    *content = upload->body;
    if (status == STATUS_OK && content->size > 0 && multipart_matches(upload->content_type))
        status = multipart_read(upload->body, upload->content_type, submitted, content, error);
    if (status == STATUS_OK && content->size == 0 && terms_source(submitted->options.terms))
        return STATUS_OK;
    if (status == STATUS_OK && content->size == 0)
        return FAIL(error, STATUS_UNREADABLE, "points",
                    "The upload is empty. Send the points as JSON, as a file in the body, or as "
                    "the part `file` of a form.");
    return status == STATUS_OK ? read_unwrap(content, upload->max_bytes, storage, error) : status;
}

/* A body that is declared as JSON and has to bring the kind is better refused as broken JSON than
 * as a file without a kind. */
static bool must_be_json(const Upload *upload, const Submitted *submitted) {
    static const char JSON[] = "application/json";
    return upload->content_type && strncmp(upload->content_type, JSON, strlen(JSON)) == 0 &&
           !json_object_get(submitted->options.values, "kind");
}

static Status check_json_suits(const Submitted *submitted, const Settings *settings, Error *error) {
    static const char *const FOR_FILES[] = {"columns", "layout",      "spacing",
                                            "decimal", "base_radius", "sheet"};
    for (size_t i = 0; i < sizeof FOR_FILES / sizeof *FOR_FILES; i++)
        if (json_object_get(submitted->options.values, FOR_FILES[i]) &&
            !(strcmp(FOR_FILES[i], "layout") == 0 && settings->read.layout == LAYOUT_ROWS))
            return FAIL(error, STATUS_INVALID, FOR_FILES[i],
                        "`%s` would be ignored: it is for files, and these points are JSON.",
                        FOR_FILES[i]);
    const Kind kind = settings->fit.kind;
    const char *wanted = kind == KIND_PART ? "curves" : "points";
    if (!submitted->readings_name)
        return FAIL(error, STATUS_INVALID, wanted, "The JSON has no `%s`.", wanted);
    if (strcmp(submitted->readings_name, "curves") == 0 && kind != KIND_PART && kind != KIND_COUNT)
        return FAIL(error, STATUS_INVALID, "curves",
                    "`curves` is for kind part; kind %s takes `points`.", KIND_NAMES[kind]);
    if (settings->fit.closed && submitted->has_open_curve)
        return FAIL(error, STATUS_INVALID, "closed",
                    "`closed` closes every curve, but one of `curves` says that it is open.");
    return STATUS_OK;
}

static Status take_json_points(Submitted *submitted, Request *request, Error *error) {
    const Status status = check_json_suits(submitted, &request->settings, error);
    if (status != STATUS_OK)
        return status;
    Scan *scan = &request->scan;
    *scan = submitted->readings;
    submitted->readings = (Scan){0};
    request->report.format = "json";
    if (request->settings.fit.kind == KIND_PART && !scan->pieces) {
        scan->pieces = calloc(1, sizeof *scan->pieces);
        if (!scan->pieces)
            return FAIL_NO_MEMORY(error);
        scan->pieces[scan->piece_count++].count = scan->count;
    }
    return align_skip_missing(request, error);
}

static Status check_dimension(const Request *request, Error *error) {
    const Kind kind = request->settings.fit.kind;
    const int dim = request->scan.dim;
    const bool in_space = kind_needs_space(kind);
    if ((in_space && dim != 3) || (kind == KIND_FUNCTION && dim != 2))
        return FAIL(error, STATUS_INVALID, "points",
                    "Kind %s needs points with %d coordinates; these have %d.", KIND_NAMES[kind],
                    in_space ? 3 : 2, dim);
    for (int end = 0; end < 2; end++) {
        const char *name = end == 0 ? "start_tangent" : "end_tangent";
        const size_t given = request->settings.tangents[end].dim;
        if (given > 0 && given != (size_t)dim)
            return FAIL(error, STATUS_INVALID, name, "`%s` has %zu numbers; the points have %d.",
                        name, given, dim);
    }
    return STATUS_OK;
}

static Status check_domain(const Request *request, Error *error) {
    const FitOptions *fit = &request->settings.fit;
    if (fit->kind != KIND_FUNCTION)
        return STATUS_OK;
    Vec3 low, high;
    scan_bounds(&request->scan, &low, &high);
    if (low.x == high.x && low.y < high.y)
        return FAIL(error, STATUS_INVALID, "points",
                    "A function needs different values of x; every point has x = %.10g. Use kind "
                    "curve or line.",
                    low.x);
    if (fit->has_domain && (low.x < fit->domain[0] || high.x > fit->domain[1]))
        return FAIL(error, STATUS_INVALID, "domain",
                    "`domain` must hold every x, from %.10g to %.10g.", low.x, high.x);
    return STATUS_OK;
}

/* The units that a file states hold where none are given. */
static void adopt_units(Request *request) {
    Settings *settings = &request->settings;
    const ReadReport *report = &request->report;
    if (report->has_units && !settings->read.has_units)
        settings->units = report->units;
    if (report->has_height_units && !settings->height_units)
        settings->height_units = 1 + report->height_units;
}

static Status complete(Request *request, Submitted *submitted, Error *error) {
    adopt_units(request);
    suggestion_warn(&request->suggestion, &request->report.warnings);
    const size_t skipped = request->report.skipped;
    if (skipped > 0)
        warnings_add(&request->report.warnings, "readings_skipped",
                     "%zu of %zu readings %s missing and skipped.", skipped,
                     skipped + request->scan.count, skipped == 1 ? "was" : "were");
    for (size_t i = 0; i < request->scan.piece_count; i++)
        request->scan.pieces[i].closed |= request->settings.fit.closed;
    Status status = check_dimension(request, error);
    if (status == STATUS_OK)
        status = check_domain(request, error);
    if (status == STATUS_OK)
        status = align_to_points(request, submitted, error);
    if (status == STATUS_OK)
        status = settings_check_overruled(&submitted->options, &request->settings, error);
    return status;
}

Status request_read(const Upload *upload, bool needs_kind, const char *own_argument,
                    Request *request, Error *error) {
    *request = (Request){0};
    Submitted submitted = {0};
    Buffer storage = {0};
    Bytes content;
    json_memory_watch();
    Status status = gather(upload, own_argument, &submitted, &content, &storage, error);
    const bool is_json = status == STATUS_OK && (json_body_matches(content) ||
                                                 (needs_kind && must_be_json(upload, &submitted)));
    if (is_json)
        status = json_body_read(content, &submitted, error);
    SourceScan source = {0};
    request->terms = json_incref(submitted.options.terms);
    if (status == STATUS_OK && terms_source(request->terms))
        status = refit_find(upload, !is_json && content.size > 0, &submitted, &source, error);
    const AutoPoints points = {source.scan ? source.scan
                               : is_json   ? &submitted.readings
                                           : NULL,
                               content, upload->max_bytes};
    if (status == STATUS_OK && auto_kind_is_asked(&submitted.options))
        status = auto_kind_choose(&points, &submitted.options, &request->suggestion, error);
    if (status == STATUS_OK)
        status = settings_resolve(&submitted.options, needs_kind, &request->settings, error);
    request->settings.read.max_bytes = upload->max_bytes;
    request->settings.read.for_nominal = upload->for_nominal;
    request->settings.read.units = request->settings.units;
    request->settings.read.has_units = request->settings.fit.kind != KIND_COUNT &&
                                       json_object_get(submitted.options.values, "units");
    if (status == STATUS_OK && source.scan)
        status = refit_take_scan(&source, &submitted, request, error);
    else if (status == STATUS_OK)
        status = is_json ? take_json_points(&submitted, request, error)
                         : read_scan(content, &request->settings.read, &request->scan,
                                     &request->report, error);
    buffer_free(&storage);
    if (status == STATUS_OK)
        status = complete(request, &submitted, error);
    submitted_free(&submitted);
    status = json_memory_verdict(status, error);
    if (status != STATUS_OK)
        request_free(request);
    return status;
}

void request_free(Request *request) {
    settings_free(&request->settings);
    scan_free(&request->scan);
    free(request->report.positions);
    json_decref(request->terms);
    json_decref(request->suggestion.options);
    *request = (Request){0};
}
