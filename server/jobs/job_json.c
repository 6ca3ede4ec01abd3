#include "jobs/job_json.h"

#include "process/clock.h"
#include "text/json_text.h"

#include <math.h>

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

void job_json_render(const JobRecord *job, bool with_result, Buffer *json) {
    buffer_format(json, "{\"id\":\"%s\",\"state\":\"%s\",\"label\":", job->id.text,
                  job_state_name(job->state));
    json_text_string(json, job->label.bytes);
    render_time(json, "created_at", job->created_at);
    render_time(json, "started_at", job->started_at);
    render_time(json, "finished_at", job->finished_at);
    render_member(json, "options", &job->options);
    render_member(json, "input", &job->input);
    buffer_text(json, ",\"progress\":");
    job_json_progress(job, json);
    render_member(json, "warnings", &job->warnings);
    render_member(json, "error", &job->error);
    if (with_result)
        render_member(json, "result", &job->result);
    buffer_text(json, "}");
}

StoredJob job_as_stored(const JobRecord *job, const char *finished_at) {
    return (StoredJob){.id = job->id.text,
                       .label = job->label.bytes,
                       .options = job->options.bytes,
                       .warnings = job->warnings.bytes,
                       .scan = {job->scan.bytes, job->scan.size},
                       .finished_at = finished_at,
                       .result = job->result.bytes,
                       .outliers = {job->outliers.bytes, job->outliers.size}};
}
