#include "http/callbacks.h"

#include "http/gate.h"
#include "http/linger.h"
#include "http/offload.h"
#include "http/ownership.h"
#include "http/reply.h"
#include "http/reservation.h"
#include "http/response.h"
#include "http/stream.h"
#include "http/wait.h"
#include "process/clock.h"
#include "process/log.h"
#include "process/machine.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* libmicrohttpd cannot answer in the middle of a body, so this much of a refused one is read.
     */
    DISCARD_MAX = 256 << 20,
    LINGERING_MAX = 128,
};

void request_patrol(Request *request, double now) {
    if (request->holding)
        wait_patrol(request);
    else if (request->stream.open)
        stream_patrol(request, now);
    else if (request->may_be_abandoned && request->lane && request_client_has_gone(request))
        request->abandoned = true;
}

/* ---- libmicrohttpd's calls: once for the headers, once for each piece of the body, once at its
 * end, and once more after every resume ---- */

static Client *client_of(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static Request *create(Server *server, struct MHD_Connection *connection) {
    Client *client = client_of(connection);
    Request *request = client ? calloc(1, sizeof *request) : NULL;
    if (!request)
        return NULL;
    request->server = server;
    request->service = server->service;
    request->client = client;
    request->connection = connection;
    request->started = clock_seconds();
    uv_timer_init(server->loop, &request->timer);
    request->work.data = request->timer.data = request->watch.context = request;
    client->request = request;
    server->requests++;
    server_expect(server, client, request->started, 0);
    return request;
}

/* The budget is charged as bytes arrive, so that announcing a large body takes none of it. */
static void admit_body(Request *request, size_t announced) {
    if (announced > request->service->config->max_body)
        reply_body_too_large(request);
    else if (announced > budget_left(&request->service->budget))
        reply_no_memory(request, announced);
    else if (!buffer_reserve(&request->body, announced))
        reply_out_of_memory(request);
}

static enum MHD_Result on_headers(Request *request) {
    const char *length = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
    const size_t announced = length ? strtoull(length, NULL, 10) : 0;
    gate_admit(request);
    if (!request->reply.status && request->route->takes_body)
        admit_body(request, announced);
    /* An answer now closes the connection, which is worth it only to spare the client its upload.
     */
    request->body_unread =
        request->reply.status &&
        (announced > 0 || request_header(request, MHD_HTTP_HEADER_TRANSFER_ENCODING));
    return request->body_unread ? response_send(request) : MHD_YES;
}

/* A large body's memory is taken a huge page at a time, and so runs ahead of its bytes. */
static size_t page_slack(const Request *request) {
    const bool is_first_piece = request->body.size == 0;
    return is_first_piece && request->body.capacity >= MACHINE_LARGE_BLOCK ? MACHINE_HUGE_PAGE : 0;
}

static enum MHD_Result on_body(Request *request, const char *data, size_t size) {
    request->received += size;
    server_expect(request->server, request->client, request->started, request->received);
    if (request->reply.status || !request->route->takes_body)
        return request->received > request->discard_from + DISCARD_MAX ? MHD_NO : MHD_YES;
    if (request->received > request->service->config->max_body) {
        reply_body_too_large(request);
    } else if (request_reserve(request, size + page_slack(request))) {
        buffer_append(&request->body, data, size);
        if (request->body.failed)
            reply_out_of_memory(request);
    }
    if (request->reply.status) {
        request_settle(request, 0);
        request->discard_from = request->received;
    }
    return MHD_YES;
}

static enum MHD_Result on_end(Request *request) {
    const Route *route = request->route;
    if (!request->reply.status && route->start)
        route->start(request);
    if (request->reply.status)
        return response_send(request);
    request_offload(request, request->effort, ownership_guard_work,
                    route->finish ? route->finish : request_resume);
    return MHD_YES;
}

void *request_on_target(void *context, const char *target, struct MHD_Connection *connection) {
    (void)context;
    Client *client = client_of(connection);
    if (client && target) {
        client->target_has_nul = memmem(target, strcspn(target, "?"), "%00", strlen("%00")) != NULL;
        client->target_end = target + strlen(target);
    }
    return NULL;
}

/* The version follows the target in libmicrohttpd's buffer. Any text between them is the rest of a
 * target that held a bare NUL. */
static bool is_cut_short(const char *target_end, const char *version) {
    const size_t gap = (uintptr_t)version - (uintptr_t)target_end;
    for (size_t i = 0; target_end && gap < HEAD_BYTES_MAX && i < gap; i++)
        if (target_end[i] != '\0' && target_end[i] != ' ')
            return true;
    return false;
}

/* A target may be a whole URL, as clients send to a proxy (RFC 9112, 3.2.2). */
static void take_target(Request *request, const char *target) {
    const bool is_absolute =
        !strncasecmp(target, "http://", 7) || !strncasecmp(target, "https://", 8);
    if (is_absolute) {
        target = strchr(target, '/') + strlen("//");
        const size_t length = strcspn(target, "/");
        snprintf(request->authority, sizeof request->authority, "%.*s", (int)length, target);
        target += length;
    }
    snprintf(request->path, sizeof request->path, "%s", is_absolute && !*target ? "/" : target);
}

enum MHD_Result request_on_data(void *context, struct MHD_Connection *connection, const char *path,
                                const char *method, const char *version, const char *data,
                                size_t *size, void **slot) {
    Request *request = *slot;
    if (!request) {
        *slot = request = create(context, connection);
        if (!request)
            return MHD_NO;
        snprintf(request->method, sizeof request->method, "%s", method);
        request->client->target_has_nul |= is_cut_short(request->client->target_end, version);
        take_target(request, path);
        return on_headers(request);
    }
    const size_t piece = *size;
    *size = 0;
    return piece ? on_body(request, data, piece) : on_end(request);
}

/* The query is left out: it may hold a token that a client sent there by mistake. */
static void record(const Request *request, bool complete) {
    Metrics *metrics = &request->service->metrics;
    const Reply *reply = &request->reply;
    const double seconds = clock_seconds() - request->started;
    if (reply->status) {
        metrics->responses[reply->status]++;
        metrics->refusals[reply->refusal]++;
    }
    if (!request->stream.open)
        histogram_add(&metrics->request_seconds, seconds);
    Buffer line = log_begin(reply->status >= 500 ? "warning" : "info", "request");
    log_text(&line, "method", request->method);
    log_text(&line, "path", request->path);
    log_number(&line, "status", reply->status);
    log_seconds(&line, "seconds", seconds);
    log_number(&line, "received", (double)request->received);
    log_number(&line, "sent", (double)reply->body.size);
    log_text(&line, "client", request->client->address);
    log_text(&line, "account", ownership_name(request));
    log_text(&line, "job", request->id.text[0] && reply->status < 400 ? request->id.text : NULL);
    if (!complete)
        buffer_text(&line, ",\"aborted\":true");
    log_end(&line);
}

static void free_request(uv_handle_t *timer) {
    free(timer->data);
}

void request_on_completed(void *context, struct MHD_Connection *connection, void **slot,
                          enum MHD_RequestTerminationCode code) {
    (void)connection;
    Server *server = context;
    Request *request = *slot;
    if (!request)
        return;
    *slot = NULL;
    record(request, code == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    if (code == MHD_REQUEST_TERMINATED_TIMEOUT_REACHED || request->client->too_slow)
        server->service->metrics.refusals[REFUSAL_SLOW_CLIENT]++;
    if (request->body_unread && server->lingering < LINGERING_MAX && !server->service->stopping)
        linger_start(server->loop, request->client->socket, &server->lingering);
    hub_unwatch(server->service->hub, &request->watch);
    stream_free(request);
    reply_free(&request->reply);
    buffer_free(&request->argument_text);
    request_settle(request, 0);
    request->client->request = NULL;
    server_expect(server, request->client, clock_seconds(), 0);
    server->requests--;
    uv_close((uv_handle_t *)&request->timer, free_request);
}
