/* The probes, the metrics and the page's files. */
#include "http/handlers.h"
#include "http/reply.h"
#include "jobs/scheduler.h"
#include "web/assets.h"

#include <inttypes.h>
#include <string.h>

void health_start(Request *request) {
    static const char TEXT[] = "{\"status\":\"ok\"}";
    reply_constant(request, MHD_HTTP_OK, "application/json", (Bytes){TEXT, sizeof TEXT - 1});
}

void ready_start(Request *request) {
    if (store_is_healthy(request->service->store)) {
        health_start(request);
        return;
    }
    reply_store_failure(request, STORE_DOWN);
    request->reply.refusal = REFUSAL_NONE;
}

/* Left out while the store cannot be read, so that no zero stands for an unknown. */
static void render_states(Store *store, Buffer *out) {
    int64_t counts[JOB_STATE_COUNT];
    if ((store_is_shared(store) && !store_is_healthy(store)) || store_count(store, counts))
        return;
    metrics_expose_gauge(out, "queue_depth", "Jobs waiting for a worker.",
                         (double)counts[JOB_QUEUED]);
    metrics_expose_heading(out, "jobs", "gauge", "Jobs in the store, by state.");
    for (JobState state = JOB_QUEUED; state < JOB_STATE_COUNT; state++)
        buffer_format(out, "batten_jobs{state=\"%s\"} %" PRId64 "\n", job_state_name(state),
                      counts[state]);
}

void metrics_work(Request *request) {
    Service *service = request->service;
    Buffer out = {0};
    render_states(service->store, &out);
    metrics_expose_gauge(&out, "store_up", "1 while the store works.",
                         store_is_healthy(service->store));
    metrics_expose_gauge(&out, "workers", "Fits that this daemon can run at once.",
                         (double)service->config->workers);
    metrics_expose_gauge(&out, "workers_busy", "Fits that it is running.",
                         (double)scheduler_busy_workers(service->scheduler));
    metrics_expose_gauge(&out, "memory_reserved_bytes", "Memory set aside for requests and fits.",
                         (double)service->budget.used);
    metrics_expose_gauge(&out, "memory_limit_bytes", "The limit on that memory.",
                         (double)service->budget.limit);
    metrics_expose(&service->metrics, &out);
    reply_text(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8",
               shared_text_adopt(&out));
}

void asset_start(Request *request) {
    const WebAsset *asset = web_asset_find(request->path);
    const char *cached = request_header(request, "If-None-Match");
    /* libmicrohttpd sends no body with a 304, only its length. */
    reply_constant(request,
                   cached && strstr(cached, asset->etag) ? MHD_HTTP_NOT_MODIFIED : MHD_HTTP_OK,
                   asset->media_type, (Bytes){(const char *)asset->bytes, asset->size});
    reply_header(request, "ETag", asset->etag);
    reply_header(request, "Cache-Control", "no-cache");
    reply_header(request, "Content-Security-Policy", web_content_security_policy);
}
