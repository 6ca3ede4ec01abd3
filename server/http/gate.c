#include "http/gate.h"

#include "http/reply.h"
#include "http/routes.h"
#include "job/client_forms.h"

#include <string.h>

static bool header_is(const Request *request, const char *name, const char *value) {
    const char *actual = request_header(request, name);
    return actual && strcmp(actual, value) == 0;
}

static const char *host_of(const Request *request) {
    return request->authority[0] ? request->authority : request_header(request, "Host");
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
        return !origin_matches_host(origin, host_of(request)) &&
               !access_lists_origin(&request->server->access, origin);
    return is_protected(request->path) && !header_is(request, "Sec-Fetch-Mode", "navigate") &&
           (header_is(request, "Sec-Fetch-Site", "cross-site") ||
            header_is(request, "Sec-Fetch-Site", "same-site"));
}

static void answer_preflight(Request *request) {
    const char *asked = request_header(request, "Access-Control-Request-Headers");
    reply_constant(request, MHD_HTTP_NO_CONTENT, NULL, (Bytes){0});
    reply_header(request, "Access-Control-Allow-Methods", "GET, HEAD, POST, PUT, DELETE");
    reply_header(request, "Access-Control-Allow-Headers",
                 asked ? asked
                       : "Authorization, Content-Type, Idempotency-Key, Last-Event-ID, Prefer");
    reply_header(request, "Access-Control-Max-Age", "600");
}

static void identify(Request *request) {
    request->account = accounts_identify(&request->server->access.accounts,
                                         request_header(request, "Authorization"));
    if (request->account)
        return;
    reply_problem(request, MHD_HTTP_UNAUTHORIZED, REFUSAL_TOKEN,
                  "Send a valid token as 'Authorization: Bearer TOKEN'.");
    reply_header(request, "WWW-Authenticate", "Bearer realm=\"batten\"");
}

static void check_role(Request *request) {
    const Account *account = request->account;
    if (account && !(request->route->roles & account->role))
        reply_problem(request, MHD_HTTP_FORBIDDEN, REFUSAL_TOKEN, "The role %s may not %s %.100s.",
                      role_name(account->role), request->method, request->path);
}

/* libmicrohttpd keeps a record for each header, cookie and argument beside the text. */
static size_t head_bytes(const Request *request) {
    enum { RECORD_BYTES = 64 };
    const int records = MHD_get_connection_values(
        request->connection, MHD_HEADER_KIND | MHD_COOKIE_KIND | MHD_GET_ARGUMENT_KIND, NULL, NULL);
    const char *cookies = request_header(request, "Cookie"); /* which it copies */
    return MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE)
               ->header_size +
           RECORD_BYTES * (size_t)records + (cookies ? strlen(cookies) : 0);
}

static void check_caller(Request *request) {
    const Access *access = &request->server->access;
    if (!access_accepts_host(access, host_of(request))) {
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
    } else if (is_protected(request->path)) {
        identify(request);
    }
}

/* A name of the route that ends in a dot stands for all that start so. */
static bool route_takes(const Route *route, const char *name) {
    char word[40];
    const int length = (int)strcspn(name, ".") + (strchr(name, '.') != NULL);
    return !route->arguments ||
           (snprintf(word, sizeof word, " %.*s ", length, name) < (int)sizeof word &&
            strstr(route->arguments, word));
}

static enum MHD_Result add_argument(void *context, enum MHD_ValueKind kind, const char *name,
                                    size_t name_size, const char *value, size_t value_size) {
    (void)kind;
    Request *request = context;
    if (strlen(name) != name_size || (value && strlen(value) != value_size))
        reply_invalid(request, name, "The query argument '%s' holds a NUL byte.", name);
    else if (request->argument_count == ARGUMENTS_MAX)
        reply_invalid(request, name, "The query has over %d arguments.", ARGUMENTS_MAX);
    else if (name_size)
        request->arguments[request->argument_count++] = (Argument){name, value ? value : ""};
    return request->reply.status ? MHD_NO : MHD_YES;
}

static void read_query(Request *request) {
    MHD_get_connection_values_n(request->connection, MHD_GET_ARGUMENT_KIND, add_argument, request);
    if (!request->reply.status &&
        !client_forms_rewrite(request->arguments, &request->argument_count,
                              &request->argument_text))
        reply_out_of_memory(request);
    const char *known = request->route->arguments;
    for (size_t i = 0; known && i < request->argument_count && !request->reply.status; i++) {
        const char *name = request->arguments[i].name;
        if (!route_takes(request->route, name))
            reply_invalid(request, name, "'%s' is not an argument of this route, which takes%.*s.",
                          name, known[0] ? (int)strlen(known) - 1 : 5, known[0] ? known : " none");
    }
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
    else if (head_bytes(request) > HEAD_BYTES_MAX)
        reply_problem(request, MHD_HTTP_REQUEST_HEADER_FIELDS_TOO_LARGE, REFUSAL_SIZE,
                      "The request line and headers are over the limit of %d bytes.",
                      HEAD_BYTES_MAX);
    else if (request->client->target_has_nul)
        reply_problem(request, MHD_HTTP_BAD_REQUEST, REFUSAL_INPUT,
                      "The request's target holds a NUL byte.");
    else
        check_caller(request);
    if (!request->reply.status)
        routes_match(request);
    if (!request->reply.status)
        check_role(request);
    if (!request->reply.status)
        read_query(request);
}
