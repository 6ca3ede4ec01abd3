#include "http/reply.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#define PROBLEM_JSON "application/problem+json"

void reply_free(Reply *reply) {
    if (reply->is_file)
        close(reply->file);
    shared_text_release(reply->text);
    buffer_free(&reply->headers);
    *reply = (Reply){0};
}

void reply_constant(Request *request, unsigned status, const char *media_type, Bytes body) {
    reply_free(&request->reply);
    request->reply = (Reply){.status = status, .media_type = media_type, .body = body};
}

void reply_out_of_memory(Request *request) {
    static const char TEXT[] = "{\"type\":\"about:blank\",\"title\":\"Service Unavailable\","
                               "\"status\":503,\"detail\":\"There is not enough memory.\"}";
    reply_constant(request, MHD_HTTP_SERVICE_UNAVAILABLE, PROBLEM_JSON,
                   (Bytes){TEXT, sizeof TEXT - 1});
    request->reply.refusal = REFUSAL_MEMORY;
}

void reply_text(Request *request, unsigned status, const char *media_type, SharedText *text) {
    if (!text) {
        reply_out_of_memory(request);
        return;
    }
    reply_constant(request, status, media_type, (Bytes){text->buffer.bytes, text->buffer.size});
    request->reply.text = text;
}

void reply_json(Request *request, unsigned status, Buffer *json) {
    reply_text(request, status, "application/json", shared_text_adopt(json));
}

void reply_file(Request *request, const char *media_type, int file, size_t size) {
    reply_constant(request, MHD_HTTP_OK, media_type, (Bytes){.size = size});
    request->reply.is_file = true;
    request->reply.file = file;
}

void reply_header(Request *request, const char *name, const char *value) {
    buffer_format(&request->reply.headers, "%s%c%s%c", name, '\0', value, '\0');
}

size_t reply_memory(const Request *request) {
    const SharedText *body = request->reply.text, *event = request->stream.data;
    return (body ? body->buffer.size : 0) + (event ? event->buffer.size : 0);
}

static void set_problem(Request *request, unsigned status, Refusal refusal, const Error *error) {
    Buffer json = {0};
    problem_render((int)status, error, &json);
    reply_text(request, status, PROBLEM_JSON, shared_text_adopt(&json));
    request->reply.refusal = refusal;
}

void reply_error(Request *request, const Error *error) {
    static const Refusal REFUSALS[STATUS_INTERNAL + 1] = {[STATUS_UNREADABLE] = REFUSAL_INPUT,
                                                          [STATUS_INVALID] = REFUSAL_INPUT,
                                                          [STATUS_TOO_LARGE] = REFUSAL_SIZE,
                                                          [STATUS_NO_MEMORY] = REFUSAL_MEMORY};
    if (error->status == STATUS_CANCELLED)
        reply_stopping(request);
    else
        set_problem(request, (unsigned)problem_http_status(error->status), REFUSALS[error->status],
                    error);
}

void reply_problem(Request *request, unsigned status, Refusal refusal, const char *format, ...) {
    Error error = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    set_problem(request, status, refusal, &error);
}

void reply_invalid(Request *request, const char *field, const char *format, ...) {
    Error error = {.status = STATUS_INVALID};
    snprintf(error.field, sizeof error.field, "%s", field);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    reply_error(request, &error);
}

void reply_store_failure(Request *request, StoreResult result) {
    if (result == STORE_MISSING)
        reply_problem(request, MHD_HTTP_NOT_FOUND, REFUSAL_NONE, "There is no such job.");
    else if (result == STORE_FULL)
        reply_problem(request, MHD_HTTP_TOO_MANY_REQUESTS, REFUSAL_QUEUE,
                      "The queue is at its limit of %zu jobs (--max-queue). Try again shortly.",
                      request->service->config->max_queue);
    else if (result == STORE_NO_ROOM)
        reply_problem(request, MHD_HTTP_INSUFFICIENT_STORAGE, REFUSAL_SIZE,
                      "The store's disk has no room for an upload of this size.");
    else if (result == STORE_REFUSED)
        reply_problem(request, MHD_HTTP_UNPROCESSABLE_CONTENT, REFUSAL_INPUT,
                      "The database refuses the request's text: its encoding may lack one of the "
                      "characters.");
    else
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, REFUSAL_STORE,
                      "The job store is unavailable: its disk may be full, or its database down. "
                      "Try again shortly.");
}

void reply_no_model(Request *request, const JobRecord *job) {
    reply_problem(request, MHD_HTTP_CONFLICT, REFUSAL_NONE,
                  "The state of job %s is %s; only a job that has succeeded has a model.",
                  job->id.text, job_state_name(job->state));
}

void reply_body_too_large(Request *request) {
    reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE, REFUSAL_SIZE,
                  "The body is over the limit of %zu bytes (--max-body).",
                  request->service->config->max_body);
}

void reply_stopping(Request *request) {
    reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, REFUSAL_STOPPING,
                  "The daemon is shutting down. Try again shortly.");
}

void reply_no_memory(Request *request, size_t needed) {
    const size_t limit = request->service->budget.limit;
    if (needed > limit)
        reply_problem(request, MHD_HTTP_CONTENT_TOO_LARGE, REFUSAL_MEMORY,
                      "The request needs about %zu bytes of memory; the limit is %zu bytes "
                      "(--max-memory).",
                      needed, limit);
    else
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, REFUSAL_MEMORY,
                      "Other uploads and jobs are using the memory limit of %zu bytes "
                      "(--max-memory). Try again shortly.",
                      limit);
}
