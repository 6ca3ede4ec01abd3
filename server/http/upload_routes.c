/* The two routes that take points. */
#include "http/handlers.h"
#include "http/ownership.h"
#include "http/reading.h"
#include "http/reply.h"
#include "http/reservation.h"
#include "http/wait.h"
#include "jobs/job_json.h"
#include "jobs/lifecycle.h"
#include "store/nominal_store.h"

#include <math.h>

enum { KEY_LENGTH_MAX = 255 };

static bool is_valid_key(const char *key) {
    size_t length = 0;
    while (key[length] >= ' ' && key[length] <= '~')
        length++;
    return !key[length] && length > 0 && length <= KEY_LENGTH_MAX;
}

void submit_start(Request *request) {
    const char *key = request_header(request, "Idempotency-Key");
    reading_start(request);
    request->id = job_id_new();
    if (key && !is_valid_key(key))
        reply_invalid(request, "Idempotency-Key",
                      "An Idempotency-Key has 1 to %d printable ASCII characters.", KEY_LENGTH_MAX);
    else if (request->service->stopping)
        reply_stopping(request);
    else
        wait_read_argument(request);
    if (!request->reply.status && request->wait > 0)
        wait_watch(request, false);
}

static Status read_preview(const Upload *upload, void *json, Error *error) {
    return preview_render(upload, json, error);
}

static Status read_submission(const Upload *upload, void *submission, Error *error) {
    return submission_prepare(upload, submission, error);
}

void preview_work(Request *request) {
    Buffer json = {0};
    if (reading_run(request, read_preview, &json))
        reply_json(request, MHD_HTTP_OK, &json);
    buffer_free(&json);
}

static bool is_within_limits(Request *request, const JobRecord *job) {
    const Config *config = request->service->config;
    const size_t memory = service_job_memory(request->service);
    if (job->time_limit > config->max_job_time)
        reply_invalid(request, "time_limit",
                      "time_limit is over the limit of %g seconds a job (--max-job-time).",
                      config->max_job_time);
    else if (config->workers > 0 && job->memory > memory)
        reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE, REFUSAL_MEMORY,
                      "The job needs about %zu bytes of memory; the limit of %zu bytes "
                      "(--max-memory) leaves %zu for jobs.",
                      job->memory, config->max_memory, memory);
    return !request->reply.status;
}

/* The job keeps the version that the name has now. False with the reply set. */
static bool resolve_nominal(Request *request, JobRecord *job) {
    if (!job->nominal.size)
        return true;
    NominalEntry entry;
    const StoreResult result =
        store_find_nominal(request->service->store, job->nominal.bytes, &entry);
    if (result == STORE_OK) {
        buffer_text(&job->nominal_digest, entry.digest.bytes);
        job->memory += entry.memory;
    } else if (result == STORE_MISSING) {
        reply_invalid(request, "nominal",
                      "There is no nominal `%s`. Store it first, with PUT /v1/nominals/%s.",
                      job->nominal.bytes, job->nominal.bytes);
    } else {
        reply_store_failure(request, result);
    }
    nominal_entry_free(&entry);
    return result == STORE_OK;
}

static void submit(Request *request, JobRecord *job) {
    Receipt receipt;
    const StoreResult result = lifecycle_submit(
        request->service, job, request_header(request, "Idempotency-Key"), &receipt);
    if (result == STORE_DUPLICATE && !receipt.same_request) {
        reply_invalid(request, "Idempotency-Key",
                      "This Idempotency-Key belongs to job %s, whose request was different.",
                      receipt.id.text);
    } else if (result == STORE_OK || result == STORE_DUPLICATE) {
        request->id = receipt.id;
        request->job_pending = !receipt.ended;
        reply_json(request, result == STORE_OK ? MHD_HTTP_CREATED : MHD_HTTP_OK, &receipt.json);
    } else {
        reply_store_failure(request, result);
    }
    buffer_free(&receipt.json);
}

void submit_work(Request *request) {
    Submission submission = {0};
    if (!reading_run(request, read_submission, &submission))
        return;
    request_settle(request, submission.scan.size);
    request->wait = fmax(request->wait, submission.wait);
    JobRecord job = job_from_submission(&request->id, &submission);
    if (ownership_name(request))
        buffer_text(&job.owner, ownership_name(request));
    if (resolve_nominal(request, &job) && is_within_limits(request, &job))
        submit(request, &job);
    job_record_free(&job);
    submission_free(&submission);
    request_settle(request, 0);
}
