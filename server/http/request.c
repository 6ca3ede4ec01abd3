#include "http/request.h"

#include <math.h>
#include <poll.h>
#include <string.h>

const char *request_header(const Request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *request_argument(const Request *request, const char *name) {
    for (size_t i = 0; i < request->argument_count; i++)
        if (strcmp(request->arguments[i].name, name) == 0)
            return request->arguments[i].value;
    return NULL;
}

void request_suspend(Request *request) {
    if (request->suspended)
        return;
    MHD_suspend_connection(request->connection);
    request->suspended = true;
    request->server->suspended++;
    request->client->deadline = INFINITY;
}

void request_resume(Request *request) {
    if (!request->suspended)
        return;
    MHD_resume_connection(request->connection);
    request->suspended = false;
    request->server->suspended--;
    server_wake(request->server);
}

bool request_client_has_gone(const Request *request) {
    return poll(&(struct pollfd){.fd = request->client->socket, .events = POLLRDHUP}, 1, 0) > 0;
}
