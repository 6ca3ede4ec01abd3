#include "http/reading.h"

#include "base/vec3.h"
#include "exchange/packed.h"
#include "http/ownership.h"
#include "http/reply.h"
#include "http/reservation.h"

#include <endian.h>
#include <string.h>

enum {
    LONG_BODY = 1 << 20,
    DENSE_TEXT_MAX = 64 << 20,
    READING_FACTOR = 3, /* memory to read a body, as a multiple of its size */
    UNPACKING_STEP = 4,
    DEFLATE_RATIO_MAX = 1032,
    GZIP_SIZE_MIN = 18,
};

/* The body, or the part of a form, that starts with the mark, whose first byte is a line break. */
static Bytes find_marked(const Request *request, const char *mark) {
    const Buffer *body = &request->body;
    const size_t length = strlen(mark);
    const char *content_type = request_header(request, "Content-Type");
    if (body->size < length)
        return (Bytes){0};
    if (!content_type || strncasecmp(content_type, "multipart/", 10) != 0)
        return memcmp(body->bytes, mark + 1, length - 1) == 0 ? (Bytes){body->bytes, body->size}
                                                              : (Bytes){0};
    const char *start = memmem(body->bytes, body->size, mark, length),
               *last = body->bytes + body->size;
    const char *end = start ? memmem(start, (size_t)(last - start), "\r\n--", 4) : NULL;
    return start ? (Bytes){start + 1, (size_t)((end ? end : last) - start - 1)} : (Bytes){0};
}

/* A first guess at the size of packed content; zero if it is not packed. A gzip file ends with the
 * size of its last member, modulo 2^32. */
static size_t guess_unpacked_size(const Request *request) {
    const Bytes gzip = find_marked(request, "\n\x1f\x8b\x08");
    if (gzip.size == 0)
        return UNPACKING_STEP * find_marked(request, "\nPK\x03\x04").size;
    uint32_t stated = 0;
    if (gzip.size >= GZIP_SIZE_MIN)
        memcpy(&stated, gzip.bytes + gzip.size - sizeof stated, sizeof stated);
    const bool is_possible = le32toh(stated) <= DEFLATE_RATIO_MAX * gzip.size;
    return max_size(gzip.size, is_possible ? le32toh(stated) : 0);
}

void reading_start(Request *request) {
    const Buffer *body = &request->body;
    if (body->size > LONG_BODY || guess_unpacked_size(request) > LONG_BODY)
        request->effort = EFFORT_LARGE;
    else if (guess_unpacked_size(request) || request_argument(request, "source") ||
             (body->size && memmem(body->bytes, body->size, "\"source\"", strlen("\"source\""))))
        request->effort = EFFORT_SMALL;
    else
        request->effort = EFFORT_SLIGHT;
}

bool reading_load_source(Request *request, const char *id, bool with_result, JobRecord *job) {
    JobId parsed = {{0}};
    job_id_parse(id, strlen(id), &parsed);
    const StoreResult result = ownership_load(request, &parsed, with_result, job);
    if (result == STORE_MISSING)
        reply_invalid(request, "source", "`source` names no job: there is no \"%.40s\".", id);
    else if (result != STORE_OK)
        reply_store_failure(request, result);
    return result == STORE_OK;
}

typedef struct {
    Request *request;
    JobRecord job;
    ScanView view;
} Source;

/* Where it has set the reply, the error is only there to end the reading. */
static Status find_source(void *context, const char *id, SourceScan *found, Error *error) {
    Source *source = context;
    Request *request = source->request;
    if (!reading_load_source(request, id, false, &source->job) ||
        !request_reserve(request, READING_FACTOR * source->job.scan_size))
        return FAIL_CANCELLED(error);
    const StoreResult result = store_load_scan(request->service->store, &source->job);
    if (result != STORE_OK) {
        reply_store_failure(request, result);
        return FAIL_CANCELLED(error);
    }
    *found = (SourceScan){.scan = &source->view.scan, .options = source->job.options.bytes};
    return scan_view_open((Bytes){source->job.scan.bytes, source->job.scan.size}, &source->view,
                          error);
}

static Status read_once(Request *request, size_t max_bytes, UploadReader read, void *out,
                        Error *error) {
    Source source = {.request = request};
    const Upload upload = {.body = {request->body.bytes, request->body.size},
                           .content_type = request_header(request, "Content-Type"),
                           .query = {request->arguments, request->argument_count},
                           .max_bytes = max_bytes,
                           .sources = {.find = find_source, .context = &source}};
    const Status status = read(&upload, out, error);
    scan_view_close(&source.view);
    job_record_free(&source.job);
    return status;
}

/* Short rows, such as [1,2], take more than READING_FACTOR; the limit on points bounds how many. */
static size_t reading_memory(size_t size) {
    return READING_FACTOR * size + 2 * min_size(size, DENSE_TEXT_MAX);
}

/* Packed content is allowed what it seems to hold, and more each time that proves too little. */
bool reading_run(Request *request, UploadReader read, void *out) {
    const size_t guess = guess_unpacked_size(request),
                 max_body = request->service->config->max_body;
    const size_t most = guess ? min_size(max_body, request->service->budget.limit / 8) : max_body;
    Error error;
    for (size_t allowed = guess ? min_size(most, guess) : most, reserved = 0;;
         allowed = min_size(most, UNPACKING_STEP * allowed)) {
        const size_t needed =
            guess ? allowed + reading_memory(allowed) : reading_memory(request->body.size);
        if (!request_reserve(request, needed - reserved))
            return false;
        reserved = needed;
        const Status status = read_once(request, allowed, read, out, &error);
        if (status == STATUS_OK || request->reply.status)
            return status == STATUS_OK;
        if (status != STATUS_TOO_LARGE || allowed == most)
            break;
    }
    reply_error(request, &error);
    return false;
}
