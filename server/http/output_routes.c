/* What is made from stored jobs on demand: points, deviations, samples, files and comparisons. */
#include "http/handlers.h"
#include "http/reply.h"
#include "http/reservation.h"
#include "jobs/job_json.h"
#include "process/clock.h"

#include <string.h>

/* Memory for an output, as a multiple of the packed scan: the scan, its copy, and text. */
enum { OUTPUT_FACTOR = 6 };

void output_start(Request *request) {
    request->is_long = strcmp(request->output, "model.json") != 0;
}

/* False with the reply set. The caller frees the record either way. */
static bool load(Request *request, const JobId *id, OutputNeeds needs, JobRecord *job) {
    Store *store = request->service->store;
    StoreResult result = store_load(store, id, needs.needs_result, job);
    if (result == STORE_OK && needs.needs_result && job->state != JOB_SUCCEEDED) {
        reply_problem(request, MHD_HTTP_CONFLICT, REFUSAL_NONE,
                      "The state of job %s is %s; only a job that has succeeded has a model.",
                      id->text, job_state_name(job->state));
        return false;
    }
    if (result == STORE_OK && needs.needs_scan) {
        if (!request_reserve(request, OUTPUT_FACTOR * job->scan_size))
            return false;
        result = store_load_scan(store, job);
    }
    if (result != STORE_OK)
        reply_store_failure(request, result);
    return result == STORE_OK;
}

static StopReason stop_with_service(void *service) {
    return ((Service *)service)->stopping ? STOP_CANCEL : STOP_NONE;
}

static void borrow_workers(void *service, size_t count, ParallelTask task, void *argument) {
    crew_run(((Service *)service)->crew, count, task, argument);
}

static void reply_with_output(Request *request, Output *output) {
    reply_text(request, MHD_HTTP_OK, output->media_type, shared_text_adopt(&output->body));
    /* An SVG that is opened directly must not be able to run anything as this origin. */
    reply_header(request, "Content-Security-Policy",
                 "default-src 'none'; style-src 'unsafe-inline'");
    if (output->file_name[0] && request->reply.status == MHD_HTTP_OK) {
        char disposition[sizeof output->file_name + 32];
        snprintf(disposition, sizeof disposition, "attachment; filename=\"%s\"", output->file_name);
        reply_header(request, "Content-Disposition", disposition);
    }
}

static void render(Request *request, const JobRecord *job) {
    Service *service = request->service;
    char finished_at[TIMESTAMP_SIZE];
    clock_format(job->finished_at, finished_at);
    const StoredJob stored = job_as_stored(job, finished_at);
    const Observer observer = {
        .context = service, .stop = stop_with_service, .parallel_for = borrow_workers};
    const Query query = {request->arguments, request->argument_count};
    Output output = {0};
    Error error;
    crew_enter(service->crew);
    const Status status =
        job_output_render(&stored, request->output, query, &observer, &output, &error);
    crew_leave(service->crew);
    if (status)
        reply_error(request, &error);
    else
        reply_with_output(request, &output);
    buffer_free(&output.body);
}

void output_work(Request *request) {
    JobRecord job;
    if (load(request, &request->id, job_output_needs(request->output), &job))
        render(request, &job);
    job_record_free(&job);
}

void compare_work(Request *request) {
    const OutputNeeds needs = {.needs_result = true};
    JobRecord first, second = {0};
    if (load(request, &request->id, needs, &first) &&
        load(request, &request->other_id, needs, &second)) {
        const StoredJob a = job_as_stored(&first, NULL), b = job_as_stored(&second, NULL);
        const Query query = {request->arguments, request->argument_count};
        Buffer json = {0};
        Error error;
        if (job_compare_render(&a, &b, query, &json, &error))
            reply_error(request, &error);
        else
            reply_json(request, MHD_HTTP_OK, &json);
        buffer_free(&json);
    }
    job_record_free(&first);
    job_record_free(&second);
}
