/* Listing, reading, cancelling and deleting jobs. */
#include "http/handlers.h"
#include "http/list_filter.h"
#include "http/reply.h"
#include "http/wait.h"
#include "jobs/job_json.h"
#include "jobs/lifecycle.h"

#include <inttypes.h>

enum { PAGE_BYTES_MAX = 16 << 20 };

typedef struct {
    Service *service;
    Buffer json;
    size_t count, limit;
    int64_t last;
    bool has_more;
} Page;

static void add_to_page(void *context, JobRecord *job) {
    Page *page = context;
    page->has_more = page->count == page->limit || page->json.size > PAGE_BYTES_MAX;
    if (page->has_more)
        return;
    if (page->count++)
        buffer_text(&page->json, ",");
    lifecycle_refresh(page->service, job);
    job_json_render(job, false, &page->json);
    page->last = job->sequence;
}

void list_work(Request *request) {
    JobFilter filter;
    if (!list_filter_read(request, &filter))
        return;
    Page page = {.service = request->service, .limit = filter.limit};
    filter.limit++; /* one more tells whether a page follows */
    buffer_text(&page.json, "{\"jobs\":[");
    const StoreResult result = store_list(request->service->store, &filter, add_to_page, &page);
    if (page.has_more)
        buffer_format(&page.json, "],\"next\":\"%" PRId64 "\"}", page.last);
    else
        buffer_text(&page.json, "],\"next\":null}");
    if (result == STORE_OK)
        reply_json(request, MHD_HTTP_OK, &page.json);
    else
        reply_store_failure(request, result);
    buffer_free(&page.json);
}

static void reply_with_job(Request *request,
                           StoreResult (*fetch)(Service *, const JobId *, JobRecord *)) {
    JobRecord job;
    const StoreResult result = fetch(request->service, &request->id, &job);
    if (result == STORE_OK) {
        Buffer json = {0};
        job_json_render(&job, true, &json);
        request->job_pending = !job_state_ended(job.state);
        reply_json(request, MHD_HTTP_OK, &json);
    } else {
        reply_store_failure(request, result);
    }
    job_record_free(&job);
}

void read_start(Request *request) {
    wait_read_argument(request);
    if (!request->reply.status && request->wait > 0)
        wait_watch(request, true);
}

void read_work(Request *request) {
    reply_with_job(request, lifecycle_read);
}

void cancel_work(Request *request) {
    reply_with_job(request, lifecycle_cancel);
}

void delete_work(Request *request) {
    const StoreResult result = lifecycle_delete(request->service, &request->id);
    if (result == STORE_OK)
        reply_constant(request, MHD_HTTP_NO_CONTENT, NULL, (Bytes){0});
    else
        reply_store_failure(request, result);
}
