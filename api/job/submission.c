/* Submissions and previews: the two uses of an upload. */
#include "exchange/packed.h"
#include "fit/dispatch/fit.h"
#include "job/job.h"
#include "job/memory_estimate.h"
#include "options/option_table.h"
#include "options/terms.h"
#include "output/arguments.h"
#include "output/points.h"
#include "request/upload.h"
#include "result/result_json.h"
#include "text/json_text.h"

#include <stdlib.h>
#include <string.h>

enum { PREVIEW_FIRST_POINTS = 5, PREVIEW_MAX_SAMPLE = 1000000 };

/* The members that `input` and a preview share. */
static void render_input(const Request *request, Buffer *json) {
    const Scan *scan = &request->scan;
    json_member_string(json, "format", request->report.format);
    json_member_count(json, "points", scan->count);
    json_member_count(json, "dimension", (size_t)scan->dim);
    json_member_count(json, "skipped", request->report.skipped);
    if (scan->grid[0] > 0) {
        json_text_key(json, "grid");
        json_text_counts(json, scan->grid, 2);
    }
    if (scan->piece_count > 0)
        json_member_count(json, "curves", scan->piece_count);
    if (scan->triangle_count > 0)
        json_member_count(json, "triangles", scan->triangle_count);
    if (scan->weights)
        json_member_flag(json, "weighted", true);
}

/* A fit passes over its points some hundred times, and a search once for each candidate. */
static bool is_expected_long(const FitProblem *problem) {
    static const double PASSES_OF_A_FIT = 100, VISITS_IN_A_FEW_SECONDS = 3e7;
    const FitOptions *options = problem->options;
    const bool searches = options->method != METHOD_AUTO && options->method != METHOD_FIXED;
    const double candidates = (double)options->runs * (double)options->search.iterations *
                              (double)max_size(options->search.population, 1);
    return (double)problem->scan->count * (searches ? candidates : PASSES_OF_A_FIT) >
           VISITS_IN_A_FEW_SECONDS;
}

/* False without memory. */
static bool fill_terms(const Request *request, Submission *submission) {
    terms_render_metadata(request->terms, &submission->metadata);
    submission->priority = terms_priority(request->terms);
    if (terms_source(request->terms))
        buffer_text(&submission->source, terms_source(request->terms));
    JsonCursor nominal =
        cursor_member(cursor_over(submission->options.bytes, submission->options.size), "nominal");
    const bool has_nominal = cursor_peek(&nominal) == '"';
    char *name = has_nominal ? cursor_string(&nominal) : NULL;
    if (name)
        buffer_text(&submission->nominal, name);
    free(name);
    return !submission->metadata.failed && !submission->source.failed &&
           has_nominal == (submission->nominal.bytes != NULL);
}

static Status fill_submission(Request *request, Submission *submission, Error *error) {
    Settings *settings = &request->settings;
    const FitProblem problem = {&settings->fit, &request->scan};
    const Status status = fit_check(&problem, error);
    if (status != STATUS_OK)
        return status;
    settings_render(settings, &submission->options);
    buffer_text(&submission->input, "{");
    render_input(request, &submission->input);
    if (request->suggestion.options)
        json_member_string(&submission->input, "kind_reason", request->suggestion.choice.reason);
    buffer_text(&submission->input, "}");
    warnings_render(NULL, &request->report.warnings, &submission->warnings);
    if (submission->options.failed || submission->input.failed || submission->warnings.failed ||
        !fill_terms(request, submission))
        return FAIL_NO_MEMORY(error);
    submission->label = settings->label;
    settings->label = NULL;
    submission->time_limit = settings->time_limit;
    submission->wait = settings->wait;
    submission->memory = memory_estimate(&problem);
    submission->is_long = is_expected_long(&problem);
    return scan_pack(&request->scan, &submission->scan, error);
}

Status submission_prepare(const Upload *upload, Submission *submission, Error *error) {
    *submission = (Submission){0};
    Request request;
    Status status = request_read(upload, true, NULL, &request, error);
    if (status == STATUS_OK)
        status = fill_submission(&request, submission, error);
    request_free(&request);
    if (status != STATUS_OK)
        submission_free(submission);
    return status;
}

void submission_free(Submission *submission) {
    buffer_free(&submission->options);
    buffer_free(&submission->input);
    buffer_free(&submission->warnings);
    buffer_free(&submission->scan);
    buffer_free(&submission->metadata);
    buffer_free(&submission->source);
    buffer_free(&submission->nominal);
    free(submission->label);
    *submission = (Submission){0};
}

const char *const *job_kind_names(void) {
    return KIND_NAMES;
}

bool submission_options_equal(const Buffer *options, const Buffer *stored) {
    if (strcmp(options->bytes, stored->bytes) == 0)
        return true;
    Settings settings;
    Error error;
    if (settings_restore(stored->bytes, &settings, &error))
        return false;
    Buffer today = {0};
    settings_render(&settings, &today);
    const bool equal = !today.failed && strcmp(options->bytes, today.bytes) == 0;
    buffer_free(&today);
    settings_free(&settings);
    return equal;
}

static void render_preview(const Request *request, size_t sample, Buffer *json) {
    const Scan *scan = &request->scan;
    buffer_text(json, "{");
    render_input(request, json);
    json_text_key(json, "units");
    if (request->report.has_units)
        json_text_string(json, units_name(request->report.units));
    else
        buffer_text(json, "null");
    if (request->report.has_height_units)
        json_member_string(json, "height_units", units_name(request->report.height_units));
    json_text_key(json, "first");
    json_text_rows(json, scan->coordinates, min_size(scan->count, PREVIEW_FIRST_POINTS),
                   (size_t)scan->dim);
    Vec3 low, high;
    scan_bounds(scan, &low, &high);
    buffer_text(json, ",\"bounds\":{");
    json_member_point(json, "min", low, scan->dim);
    json_member_point(json, "max", high, scan->dim);
    buffer_text(json, "},\"warnings\":");
    warnings_render(NULL, &request->report.warnings, json);
    if (request->suggestion.options) {
        json_text_key(json, "suggestion");
        suggestion_render(&request->suggestion, json);
    }
    if (sample > 0) {
        json_text_key(json, "sample");
        points_render_thinned(scan, sample, json);
    }
    buffer_text(json, "}");
}

Status preview_render(const Upload *upload, Buffer *json, Error *error) {
    size_t sample = 0;
    Request request;
    Status status =
        argument_counts(upload->query, "sample", 1, PREVIEW_MAX_SAMPLE, &sample, 1, error);
    if (status == STATUS_OK)
        status = request_read(upload, false, "sample", &request, error);
    if (status != STATUS_OK)
        return status;
    render_preview(&request, sample, json);
    request_free(&request);
    return json_text_finish(json, error);
}
