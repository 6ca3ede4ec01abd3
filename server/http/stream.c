#include "http/stream.h"

#include "http/reply.h"
#include "jobs/job_json.h"
#include "jobs/lifecycle.h"
#include "process/clock.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Progress events count up from the client's Last-Event-ID. `done` has the same id on any daemon.
 */
enum { DONE_ID = 1000000000, BLOCK_SIZE = 4096 };

/* Seconds. Heartbeats keep proxies from closing the stream, and show when its client has gone. */
static const double HEARTBEAT_INTERVAL = 5;

static void set_frame(Stream *stream, const char *head, SharedText *data, const char *tail) {
    shared_text_release(stream->data);
    snprintf(stream->head, sizeof stream->head, "%s", head);
    stream->data = data;
    stream->tail = tail;
    stream->sent = 0;
}

static void set_event(Stream *stream, bool done, SharedText *data) {
    const char *name = done ? "done" : "progress";
    stream->last_id = done ? DONE_ID : stream->last_id % (DONE_ID - 1) + 1;
    stream->closing = done;
    char head[sizeof stream->head];
    if (stream->ndjson)
        snprintf(head, sizeof head, "{\"event\":\"%s\",\"id\":%" PRId64 ",\"data\":", name,
                 stream->last_id);
    else
        snprintf(head, sizeof head, "event: %s\nid: %" PRId64 "\ndata: ", name, stream->last_id);
    set_frame(stream, head, data, stream->ndjson ? "}\n" : "\n\n");
}

/* False if there is nothing to send yet. */
static bool next_frame(Request *request) {
    Stream *stream = &request->stream;
    Hub *hub = request->service->hub;
    SharedText *text;
    if ((text = hub_next_progress(hub, &request->watch))) {
        set_event(stream, false, text);
    } else if (hub_ended(hub, &request->watch, &text) || request->service->stopping) {
        stream->closing = true;
        if (!text)
            return false;
        set_event(stream, true, text);
    } else if (clock_seconds() >= stream->heartbeat_due) {
        set_frame(stream, stream->ndjson ? "{\"event\":\"heartbeat\"}\n" : ": heartbeat\n\n", NULL,
                  "");
    } else {
        return false;
    }
    return true;
}

static size_t copy_frame(Stream *stream, char *out, size_t room) {
    const Buffer *data = stream->data ? &stream->data->buffer : &(Buffer){0};
    const Bytes parts[] = {{stream->head, strlen(stream->head)},
                           {data->bytes, data->size},
                           {stream->tail, strlen(stream->tail)}};
    size_t skip = stream->sent, copied = 0;
    for (const Bytes *part = parts; part < parts + sizeof parts / sizeof *parts; part++) {
        if (skip >= part->size) {
            skip -= part->size;
            continue;
        }
        const size_t count = part->size - skip < room - copied ? part->size - skip : room - copied;
        memcpy(out + copied, part->bytes + skip, count);
        copied += count;
        skip = 0;
    }
    stream->sent += copied;
    return copied;
}

static ssize_t read_stream(void *context, uint64_t position, char *out, size_t room) {
    (void)position;
    Request *request = context;
    Stream *stream = &request->stream;
    size_t count = copy_frame(stream, out, room);
    if (count == 0 && !stream->closing && next_frame(request))
        count = copy_frame(stream, out, room);
    if (count > 0) {
        const double now = clock_seconds();
        stream->heartbeat_due = now + HEARTBEAT_INTERVAL;
        server_expect(request->server, request->client, now, count);
        request->reply.body.size += count;
        return (ssize_t)count;
    }
    if (stream->closing)
        return MHD_CONTENT_READER_END_OF_STREAM;
    request_suspend(request);
    return 0;
}

static void wake(void *context) {
    Request *request = context;
    if (request->stream.open)
        request_resume(request);
}

void stream_start(Request *request) {
    const char *model = request_argument(request, "model");
    const char *accept = request_header(request, "Accept");
    const char *last_id = request_header(request, "Last-Event-ID");
    const long long seen = last_id ? strtoll(last_id, NULL, 10) : 0;
    request->stream.last_id = seen > 0 && seen <= DONE_ID ? seen : 0;
    request->stream.ndjson = accept && strcasestr(accept, "application/x-ndjson");
    request->watch.wants_preview = model && (!strcmp(model, "true") || !strcmp(model, "1"));
    request->watch.changed = wake;
    if (model && !request->watch.wants_preview && strcmp(model, "false") != 0 &&
        strcmp(model, "0") != 0)
        reply_invalid(request, "model", "model is true or false, not '%.40s'.", model);
    else if (!hub_watch(request->service->hub, &request->watch, &request->id))
        reply_out_of_memory(request);
}

/* Every stream starts with the job's present state: its progress, or `done`. */
static void begin(Request *request, const JobRecord *job) {
    Stream *stream = &request->stream;
    const bool ended = job_state_ended(job->state);
    if (ended && stream->last_id == DONE_ID) {
        reply_constant(request, MHD_HTTP_NO_CONTENT, NULL, (Bytes){0});
        return;
    }
    Buffer json = {0};
    if (ended)
        job_json_render(job, true, &json);
    else
        job_json_progress(job, &json);
    set_event(stream, ended, shared_text_adopt(&json));
    if (!stream->data) {
        reply_out_of_memory(request);
        return;
    }
    reply_constant(request, MHD_HTTP_OK,
                   stream->ndjson ? "application/x-ndjson" : "text/event-stream", (Bytes){0});
    reply_header(request, "X-Accel-Buffering", "no");
}

void stream_work(Request *request) {
    JobRecord job;
    const StoreResult result = lifecycle_read(request->service, &request->id, &job);
    if (result == STORE_OK)
        begin(request, &job);
    else
        reply_store_failure(request, result);
    job_record_free(&job);
}

void stream_finish(Request *request) {
    if (request->reply.status == MHD_HTTP_OK) {
        /* What was published while the store was read may be older than what was read. */
        hub_skip_progress(request->service->hub, &request->watch);
        request->stream.open = true;
        request->service->metrics.streams++;
    }
    request_resume(request);
}

struct MHD_Response *stream_create_response(Request *request) {
    return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_SIZE, read_stream, request,
                                             NULL);
}

void stream_patrol(Request *request, double now) {
    if (request->service->stopping || now >= request->stream.heartbeat_due)
        request_resume(request);
}

void stream_free(Request *request) {
    shared_text_release(request->stream.data);
    request->service->metrics.streams -= request->stream.open;
}
