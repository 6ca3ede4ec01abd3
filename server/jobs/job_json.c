#include "jobs/job_json.h"

#include "options/terms.h"
#include "process/clock.h"
#include "result/result_json.h"
#include "text/json_text.h"

#include <math.h>
#include <stdio.h>

static void render_time(Buffer *json, const char *name, int64_t unix_ms) {
    char text[TIMESTAMP_SIZE];
    clock_format(unix_ms, text);
    buffer_format(json, ",\"%s\":", name);
    json_text_string(json, unix_ms ? text : NULL);
}

static void render_member(Buffer *json, const char *name, const Buffer *value) {
    buffer_format(json, ",\"%s\":", name);
    if (value->size)
        buffer_append(json, value->bytes, value->size);
    else
        buffer_text(json, "null");
}

void job_json_progress(const JobRecord *job, Buffer *json) {
    if (job->progress.size)
        buffer_append(json, job->progress.bytes, job->progress.size);
    else
        progress_render(&(Progress){.phase = job->started_at ? "starting" : "queued", .best = NAN},
                        NULL, json);
}

/* Copies a number, a truth value or a plain word, without its quotes. Null leaves it empty. */
static void copy_scalar(JsonCursor value, char *text, size_t size) {
    const char first = cursor_peek(&value);
    const char *start = value.at;
    cursor_skip(&value);
    const int quote = first == '"';
    text[0] = '\0';
    if (!value.fault && first != 'n')
        snprintf(text, size, "%.*s", (int)(value.at - start) - 2 * quote, start + quote);
}

void job_summarise(JobRecord *job) {
    const char *result = job->result.size ? job->result.bytes : "";
    const JsonCursor metrics = result_member(result, "metrics");
    Summary *summary = &job->summary;
    copy_scalar(cursor_member(metrics, "max_deviation"), summary->max_deviation,
                sizeof summary->max_deviation);
    copy_scalar(cursor_member(metrics, "tolerance_met"), summary->tolerance_met,
                sizeof summary->tolerance_met);
    copy_scalar(result_member(result, "verdict"), summary->verdict, sizeof summary->verdict);
}

static void render_summary(const Summary *summary, Buffer *json) {
    buffer_format(json, ",\"summary\":{\"max_deviation\":%s,\"tolerance_met\":%s,\"verdict\":",
                  summary->max_deviation[0] ? summary->max_deviation : "null",
                  summary->tolerance_met[0] ? summary->tolerance_met : "null");
    json_text_string(json, summary->verdict[0] ? summary->verdict : NULL);
    buffer_text(json, "}");
}

static void render_terms(const JobRecord *job, Buffer *json) {
    buffer_text(json, ",\"metadata\":");
    buffer_text(json, job->metadata.size ? job->metadata.bytes : "{}");
    json_member_string(json, "priority", terms_priority_name(job->priority));
    json_text_key(json, "owner");
    json_text_string(json, job->owner.bytes);
    json_text_key(json, "source");
    json_text_string(json, job->source.bytes);
}

void job_json_render(const JobRecord *job, bool with_result, Buffer *json) {
    buffer_format(json, "{\"id\":\"%s\",\"state\":\"%s\",\"label\":", job->id.text,
                  job_state_name(job->state));
    json_text_string(json, job->label.bytes);
    render_terms(job, json);
    render_time(json, "created_at", job->created_at);
    render_time(json, "started_at", job->started_at);
    render_time(json, "finished_at", job->finished_at);
    render_member(json, "options", &job->options);
    render_member(json, "input", &job->input);
    buffer_text(json, ",\"progress\":");
    job_json_progress(job, json);
    render_member(json, "warnings", &job->warnings);
    render_member(json, "error", &job->error);
    render_summary(&job->summary, json);
    if (with_result)
        render_member(json, "result", &job->result);
    buffer_text(json, "}");
}

StoredJob job_as_stored(const JobRecord *job, const char *finished_at) {
    return (StoredJob){
        .id = job->id.text,
        .label = job->label.bytes,
        .options = job->options.bytes,
        .warnings = job->warnings.bytes,
        .metadata = job->metadata.bytes,
        .scan = {job->scan.bytes, job->scan.size},
        .finished_at = finished_at,
        .result = job->result.bytes,
        .outliers = {job->outliers.bytes, job->outliers.size},
        .nominal = {.name = job->nominal.bytes,
                    .digest = job->nominal_digest.bytes,
                    .packed = {job->nominal_packed.bytes, job->nominal_packed.size}}};
}

static Buffer take(Buffer *buffer) {
    const Buffer taken = *buffer;
    *buffer = (Buffer){0};
    return taken;
}

JobRecord job_from_submission(const JobId *id, Submission *submission) {
    JobRecord job = {.id = *id,
                     .time_limit = submission->time_limit,
                     .memory = submission->memory,
                     .scan_size = submission->scan.size,
                     .priority = (Priority)submission->priority,
                     .is_long = submission->is_long};
    job.options = take(&submission->options);
    job.input = take(&submission->input);
    job.warnings = take(&submission->warnings);
    job.scan = take(&submission->scan);
    job.metadata = take(&submission->metadata);
    job.source = take(&submission->source);
    job.nominal = take(&submission->nominal);
    if (submission->label)
        buffer_text(&job.label, submission->label);
    return job;
}

Status job_fit(JobRecord *job, const Observer *observer, Error *error) {
    const StoredJob stored = job_as_stored(job, NULL);
    Outcome outcome = {0};
    const Status status = job_execute(&stored, observer, &outcome, error);
    if (status != STATUS_OK)
        return status;
    buffer_free(&job->warnings);
    job->warnings = outcome.warnings;
    job->result = outcome.result;
    job->outliers = outcome.outliers;
    job_summarise(job);
    return STATUS_OK;
}

void job_advance(Progress *progress, const Progress *report) {
    const double fraction = fmin(1, fmax(progress->fraction, report->fraction));
    *progress = *report;
    progress->fraction = fraction;
}

void job_conclude(JobRecord *job, Status status, const Error *error, Progress progress) {
    if (status) {
        problem_render(problem_http_status(status), error, &job->error);
    } else {
        progress.fraction = 1;
        progress.phase = "done";
    }
    job->state = status ? JOB_FAILED : JOB_SUCCEEDED;
    progress_render(&progress, NULL, &job->progress);
}
