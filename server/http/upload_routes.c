/* The two routes that take points. */
#include "base/vec3.h"
#include "http/handlers.h"
#include "http/reply.h"
#include "http/reservation.h"
#include "http/wait.h"
#include "jobs/lifecycle.h"

#include <math.h>
#include <string.h>

enum {
    LONG_BODY = 1 << 20,
    DENSE_TEXT_MAX = 64 << 20,
    KEY_LENGTH_MAX = 255,
    UNPACKING_STEP = 16,
    READING_FACTOR = 3, /* memory to read a body, as a multiple of its size */
};

/* Whether the body, or a part of a form, starts as gzip does. */
static bool may_be_packed(const Request *request) {
    static const char MARK[] = "\n\x1f\x8b\x08";
    const Buffer *body = &request->body;
    const char *content_type = request_header(request, "Content-Type");
    if (content_type && strncasecmp(content_type, "multipart/", 10) == 0)
        return body->size && memmem(body->bytes, body->size, MARK, 4);
    return body->size >= 3 && memcmp(body->bytes, MARK + 1, 3) == 0;
}

void upload_start(Request *request) {
    request->is_long = request->body.size > LONG_BODY || may_be_packed(request);
}

static bool is_valid_key(const char *key) {
    size_t length = 0;
    while (key[length] >= ' ' && key[length] <= '~')
        length++;
    return !key[length] && length > 0 && length <= KEY_LENGTH_MAX;
}

void submit_start(Request *request) {
    const char *key = request_header(request, "Idempotency-Key");
    upload_start(request);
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

/* Short rows, such as [1,2], take more than READING_FACTOR; the limit on points bounds how many. */
static size_t reading_memory(size_t size) {
    return READING_FACTOR * size + 2 * (size < DENSE_TEXT_MAX ? size : DENSE_TEXT_MAX);
}

typedef Status (*UploadReader)(const Upload *upload, void *out, Error *error);

/* Reserves the memory that reading takes, and reads. False with the reply set.
 * How far gzip unpacks shows only in the doing, so its allowance starts at what is usual. */
static bool read_upload(Request *request, UploadReader read, void *out) {
    const size_t size = request->body.size;
    const bool packed = may_be_packed(request);
    size_t most = request->service->config->max_body;
    if (packed)
        most = min_size(most, request->service->budget.limit / 8);
    Upload upload = {.body = {request->body.bytes, size},
                     .content_type = request_header(request, "Content-Type"),
                     .query = {request->arguments, request->argument_count},
                     .max_bytes = packed ? size : most};
    size_t reserved = 0;
    Status status;
    Error error;
    do {
        upload.max_bytes = min_size(most, UNPACKING_STEP * upload.max_bytes);
        const size_t needed =
            packed ? upload.max_bytes + reading_memory(upload.max_bytes) : reading_memory(size);
        if (!request_reserve(request, needed - reserved))
            return false;
        reserved = needed;
        status = read(&upload, out, &error);
    } while (status == STATUS_TOO_LARGE && upload.max_bytes < most);
    if (status)
        reply_error(request, &error);
    return status == STATUS_OK;
}

static Status read_preview(const Upload *upload, void *json, Error *error) {
    return preview_render(upload, json, error);
}

static Status read_submission(const Upload *upload, void *submission, Error *error) {
    return submission_prepare(upload, submission, error);
}

void preview_work(Request *request) {
    Buffer json = {0};
    if (read_upload(request, read_preview, &json))
        reply_json(request, MHD_HTTP_OK, &json);
    buffer_free(&json);
}

static bool is_within_limits(Request *request, const Submission *submission) {
    const Config *config = request->service->config;
    const size_t memory = service_job_memory(request->service);
    if (submission->time_limit > config->max_job_time)
        reply_invalid(request, "time_limit",
                      "time_limit is over the limit of %g seconds a job (--max-job-time).",
                      config->max_job_time);
    else if (config->workers > 0 && submission->memory > memory)
        reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE, REFUSAL_MEMORY,
                      "The job needs about %zu bytes of memory; the limit of %zu bytes "
                      "(--max-memory) leaves %zu for jobs.",
                      submission->memory, config->max_memory, memory);
    return !request->reply.status;
}

static void submit(Request *request, Submission *submission) {
    Service *service = request->service;
    Receipt receipt;
    const StoreResult result = lifecycle_submit(
        service, &request->id, submission, request_header(request, "Idempotency-Key"), &receipt);
    if (result == STORE_DUPLICATE && !receipt.same_request) {
        reply_invalid(request, "Idempotency-Key",
                      "This Idempotency-Key belongs to job %s, whose request was different.",
                      receipt.id.text);
    } else if (result == STORE_OK || result == STORE_DUPLICATE) {
        request->id = receipt.id;
        request->job_pending = !receipt.ended;
        request->wait = fmax(request->wait, submission->wait);
        reply_json(request, result == STORE_OK ? MHD_HTTP_CREATED : MHD_HTTP_OK, &receipt.json);
    } else {
        reply_store_failure(request, result);
    }
    buffer_free(&receipt.json);
}

void submit_work(Request *request) {
    Submission submission = {0};
    if (!read_upload(request, read_submission, &submission))
        return;
    request_settle(request, submission.scan.size);
    if (is_within_limits(request, &submission))
        submit(request, &submission);
    submission_free(&submission);
    request_settle(request, 0);
}
