#include "http/gate.h"

#include "http/reply.h"
#include "http/routes.h"

#include <string.h>

static bool header_is(const Request *request, const char *name, const char *value) {
    const char *actual = request_header(request, name);
    return actual && strcmp(actual, value) == 0;
}

static bool is_protected(const char *path) {
    return strcmp(path, "/v1") == 0 || strncmp(path, "/v1/", 4) == 0 ||
           strcmp(path, "/metrics") == 0;
}

/* Browsers set the Sec-Fetch headers, and pages cannot. They vouch for the daemon's own page behind
 * a proxy that rewrites Host, and they give away an image or script, which sends no Origin. */
static bool is_from_other_site(const Request *request) {
    const char *origin = request_header(request, "Origin");
    if (header_is(request, "Sec-Fetch-Site", "same-origin"))
        return false;
    if (origin)
        return !origin_matches_host(origin, request_header(request, "Host")) &&
               !access_lists_origin(&request->server->access, origin);
    return is_protected(request->path) && !header_is(request, "Sec-Fetch-Mode", "navigate") &&
           (header_is(request, "Sec-Fetch-Site", "cross-site") ||
            header_is(request, "Sec-Fetch-Site", "same-site"));
}

static void answer_preflight(Request *request) {
    const char *asked = request_header(request, "Access-Control-Request-Headers");
    reply_constant(request, MHD_HTTP_NO_CONTENT, NULL, (Bytes){0});
    reply_header(request, "Access-Control-Allow-Methods", "GET, HEAD, POST, DELETE");
    reply_header(request, "Access-Control-Allow-Headers",
                 asked ? asked
                       : "Authorization, Content-Type, Idempotency-Key, Last-Event-ID, Prefer");
    reply_header(request, "Access-Control-Max-Age", "600");
}

static void check_caller(Request *request) {
    const Access *access = &request->server->access;
    if (!access_accepts_host(access, request_header(request, "Host"))) {
        reply_problem(request, MHD_HTTP_FORBIDDEN, REFUSAL_ORIGIN,
                      "Without tokens the daemon answers only to a loopback Host name, or one "
                      "given with --allow-host.");
    } else if (is_from_other_site(request)) {
        reply_problem(request, MHD_HTTP_FORBIDDEN, REFUSAL_ORIGIN,
                      "The request comes from another site's page, whose origin is not named by "
                      "--cors-origin.");
    } else if (strcmp(request->method, "OPTIONS") == 0 &&
               request_header(request, "Access-Control-Request-Method")) {
        answer_preflight(request);
    } else if (is_protected(request->path) &&
               !access_accepts_token(access, request_header(request, "Authorization"))) {
        reply_problem(request, MHD_HTTP_UNAUTHORIZED, REFUSAL_TOKEN,
                      "Send a valid token as 'Authorization: Bearer TOKEN'.");
        reply_header(request, "WWW-Authenticate", "Bearer realm=\"batten\"");
    }
}

static bool route_takes(const Route *route, const char *name) {
    char word[40];
    return !route->arguments || (snprintf(word, sizeof word, " %s ", name) < (int)sizeof word &&
                                 strstr(route->arguments, word));
}

static enum MHD_Result add_argument(void *context, enum MHD_ValueKind kind, const char *name,
                                    size_t name_size, const char *value, size_t value_size) {
    (void)kind;
    Request *request = context;
    const char *known = request->route->arguments;
    if (strlen(name) != name_size || (value && strlen(value) != value_size))
        reply_invalid(request, name, "The query argument '%s' holds a NUL byte.", name);
    else if (request->argument_count == ARGUMENTS_MAX)
        reply_invalid(request, name, "The query has over %d arguments.", ARGUMENTS_MAX);
    else if (name_size && !route_takes(request->route, name))
        reply_invalid(request, name, "'%s' is not an argument of this route, which takes%.*s.",
                      name, known[0] ? (int)strlen(known) - 1 : 5, known[0] ? known : " none");
    else if (name_size)
        request->arguments[request->argument_count++] = (Argument){name, value ? value : ""};
    return request->reply.status ? MHD_NO : MHD_YES;
}

void gate_admit(Request *request) {
    const Server *server = request->server;
    /* A full daemon is still alive, and must not be restarted for failing its probe. */
    const bool is_probe = strcmp(request->path, "/healthz") == 0;
    if (request->service->stopping)
        reply_stopping(request);
    else if (!is_probe && (size_t)request->service->metrics.connections > server->max_connections)
        reply_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, REFUSAL_CONNECTIONS,
                      "The daemon is at its limit of %zu connections (--max-connections).",
                      server->max_connections);
    else
        check_caller(request);
    if (!request->reply.status)
        routes_match(request);
    if (!request->reply.status)
        MHD_get_connection_values_n(request->connection, MHD_GET_ARGUMENT_KIND, add_argument,
                                    request);
}
