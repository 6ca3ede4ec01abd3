/* Submissions and previews: the two uses of an upload. */
#include "fit/dispatch/fit.h"
#include "job/job.h"
#include "job/memory_estimate.h"
#include "job/packed.h"
#include "output/arguments.h"
#include "output/points.h"
#include "request/upload.h"
#include "result/result_json.h"
#include "text/json_text.h"

#include <stdlib.h>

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

static Status fill_submission(Request *request, Submission *submission, Error *error) {
    Settings *settings = &request->settings;
    const FitProblem problem = {&settings->fit, &request->scan};
    const Status status = fit_check(&problem, error);
    if (status != STATUS_OK)
        return status;
    settings_render(settings, &submission->options);
    buffer_text(&submission->input, "{");
    render_input(request, &submission->input);
    buffer_text(&submission->input, "}");
    warnings_render(NULL, &request->report.warnings, &submission->warnings);
    if (submission->options.failed || submission->input.failed || submission->warnings.failed)
        return FAIL_NO_MEMORY(error);
    submission->label = settings->label;
    settings->label = NULL;
    submission->time_limit = settings->time_limit;
    submission->wait = settings->wait;
    submission->memory = memory_estimate(&problem);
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
    free(submission->label);
    *submission = (Submission){0};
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
