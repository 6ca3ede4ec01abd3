#include "http/response.h"

#include "http/reply.h"
#include "http/reservation.h"
#include "http/stream.h"
#include "process/clock.h"

#include <string.h>

static void add_headers(const Request *request, struct MHD_Response *response) {
    const Reply *reply = &request->reply;
    for (size_t at = 0; at < reply->headers.size;) {
        const char *name = reply->headers.bytes + at, *value = name + strlen(name) + 1;
        MHD_add_response_header(response, name, value);
        at += strlen(name) + strlen(value) + 2;
    }
    if (reply->media_type)
        MHD_add_response_header(response, "Content-Type", reply->media_type);
    if (!MHD_get_response_header(response, "Cache-Control"))
        MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (reply->status == MHD_HTTP_TOO_MANY_REQUESTS ||
        reply->status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, "Retry-After", "1");
    if (request->service->stopping || reply->refusal == REFUSAL_CONNECTIONS)
        MHD_add_response_header(response, "Connection", "close");
    if (request->service->config->cors_origins.size)
        MHD_add_response_header(response, "Vary", "Origin");
    const char *origin = request_header(request, "Origin");
    if (access_lists_origin(&request->server->access, origin)) {
        MHD_add_response_header(response, "Access-Control-Allow-Origin", origin);
        MHD_add_response_header(response, "Access-Control-Expose-Headers",
                                "Location, Retry-After, Content-Disposition");
    }
}

static struct MHD_Response *create_response(Request *request) {
    Reply *reply = &request->reply;
    if (request->stream.open)
        return stream_create_response(request);
    if (!reply->is_file)
        return MHD_create_response_from_buffer(reply->body.size, (void *)reply->body.bytes,
                                               MHD_RESPMEM_PERSISTENT);
    struct MHD_Response *response = MHD_create_response_from_fd(reply->body.size, reply->file);
    reply->is_file = !response; /* the response closes it */
    return response;
}

enum MHD_Result response_send(Request *request) {
    const Reply *reply = &request->reply;
    request_settle(request, reply_memory(request));
    server_expect(request->server, request->client, clock_seconds(), reply->body.size);
    struct MHD_Response *response = create_response(request);
    if (!response)
        return MHD_NO;
    add_headers(request, response);
    const enum MHD_Result result = MHD_queue_response(request->connection, reply->status, response);
    MHD_destroy_response(response);
    return result;
}
