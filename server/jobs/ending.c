#include "jobs/ending.h"

#include "jobs/job_json.h"
#include "process/log.h"

static void publish(Service *service, const JobRecord *job) {
    Buffer json = {0};
    job_json_render(job, true, &json);
    SharedText *text = shared_text_adopt(&json);
    if (text)
        hub_publish_end(service->hub, &job->id, text);
    else
        service->missed_end = true;
}

static void count(Metrics *metrics, JobState state) {
    if (state == JOB_SUCCEEDED)
        metrics->succeeded++;
    else if (state == JOB_FAILED)
        metrics->failed++;
    else
        metrics->cancelled++;
}

void ending_report(Service *service, const JobRecord *job) {
    count(&service->metrics, job->state);
    Buffer line = log_begin(job->state == JOB_FAILED ? "warning" : "info", "job");
    log_text(&line, "job", job->id.text);
    log_text(&line, "state", job_state_name(job->state));
    log_text(&line, "label", job->label.bytes);
    log_number(&line, "attempt", (double)job->attempt);
    if (job->started_at) {
        const double queued = 1e-3 * (double)(job->started_at - job->created_at);
        const double ran = 1e-3 * (double)(job->finished_at - job->started_at);
        histogram_add(&service->metrics.queue_seconds, queued);
        histogram_add(&service->metrics.run_seconds, ran);
        log_seconds(&line, "queue_seconds", queued);
        log_seconds(&line, "run_seconds", ran);
    }
    if (job->error.size)
        buffer_format(&line, ",\"error\":%s", job->error.bytes);
    if (hub_interest(service->hub, &job->id))
        publish(service, job);
    log_end(&line);
}

void ending_look_up(Service *service, const JobId *id) {
    if (!hub_interest(service->hub, id))
        return;
    JobRecord job;
    const StoreResult result = store_load(service->store, id, true, &job);
    if (result == STORE_DOWN)
        service->missed_end = true;
    else if (result == STORE_MISSING)
        hub_publish_end(service->hub, id, NULL);
    else if (job_state_ended(job.state))
        publish(service, &job);
    job_record_free(&job);
}
