#include "http/routes.h"

#include "http/handlers.h"
#include "http/reading.h"
#include "http/reply.h"
#include "http/stream.h"
#include "http/wait.h"
#include "web/assets.h"

#include <string.h>

enum {
    ANYONE = ROLE_STATION | ROLE_VIEWER | ROLE_ADMIN,
    WRITERS = ROLE_STATION | ROLE_ADMIN,
    OVERSEERS = ROLE_VIEWER | ROLE_ADMIN,
};

#define LIST_ARGUMENTS                                                                             \
    " state label search kind tolerance_met verdict owner metadata. since limit cursor "

/* In a pattern, <a> and <b> are job ids, <o> is an output's name, <n> a nominal's name and * a file
 * of the page. A station reaches only its own jobs through <a> and <b>. */
static const Route ROUTES[] = {
    {"POST", "/v1/jobs", NULL, WRITERS, true, submit_start, submit_work, wait_finish},
    {"POST", "/v1/jobs/file", NULL, WRITERS, true, submit_start, submit_work, wait_finish},
    {"GET", "/v1/jobs", LIST_ARGUMENTS, ANYONE, false, NULL, list_work, NULL},
    {"GET", "/v1/jobs/<a>", " wait ", ANYONE, false, read_start, read_work, wait_finish},
    {"DELETE", "/v1/jobs/<a>", "", WRITERS, false, NULL, delete_work, NULL},
    {"POST", "/v1/jobs/<a>/cancel", "", WRITERS, false, NULL, cancel_work, NULL},
    {"GET", "/v1/jobs/<a>/events", " model ", ANYONE, false, stream_start, stream_work,
     stream_finish},
    {"GET", "/v1/jobs/<a>/compare/<b>", NULL, ANYONE, false, NULL, compare_work, NULL},
    {"GET", "/v1/jobs/<a>/<o>", NULL, ANYONE, false, output_start, output_work, output_finish},
    {"GET", "/v1/jobs/<a>/files/<o>", NULL, ANYONE, false, output_start, output_work,
     output_finish},
    {"POST", "/v1/preview", NULL, WRITERS, true, reading_start, preview_work, NULL},
    {"GET", "/v1/nominals", "", ANYONE, false, NULL, nominal_list_work, NULL},
    {"GET", "/v1/nominals/<n>", "", ANYONE, false, nominal_name_start, nominal_read_work, NULL},
    {"PUT", "/v1/nominals/<n>", NULL, ROLE_ADMIN, true, nominal_put_start, nominal_put_work, NULL},
    {"DELETE", "/v1/nominals/<n>", "", ROLE_ADMIN, false, nominal_name_start, nominal_delete_work,
     NULL},
    {"GET", "/healthz", NULL, ANYONE, false, health_start, NULL, NULL},
    {"GET", "/readyz", NULL, ANYONE, false, ready_start, NULL, NULL},
    {"GET", "/metrics", NULL, OVERSEERS, false, NULL, metrics_work, NULL},
    {"GET", "*", NULL, ANYONE, false, asset_start, NULL, NULL},
};

/* What cannot be an id matches too, and is left empty: the store then finds no such job. */
static bool match_segment(char kind, const char *text, size_t length, Request *request) {
    if (kind == 'n') {
        request->nominal = text;
        return length > 0;
    }
    if (kind != 'o') {
        job_id_parse(text, length, kind == 'a' ? &request->id : &request->other_id);
        return length > 0;
    }
    snprintf(request->output, sizeof request->output, "%.*s", (int)length, text);
    return length < sizeof request->output && job_output_needs(request->output).exists;
}

static bool match_path(const char *pattern, Request *request) {
    const char *path = request->path;
    if (*pattern == '*')
        return web_asset_find(path);
    while (*pattern) {
        if (*pattern == '<') {
            const size_t length = strcspn(path, "/");
            if (!match_segment(pattern[1], path, length, request))
                return false;
            pattern += strlen("<a>");
            path += length;
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return !*path;
}

void routes_match(Request *request) {
    const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
    char allowed[64] = "";
    for (const Route *route = ROUTES; route < ROUTES + sizeof ROUTES / sizeof *ROUTES; route++) {
        if (!match_path(route->pattern, request))
            continue;
        if (strcmp(route->method, method) == 0) {
            request->route = route;
            return;
        }
        const size_t used = strlen(allowed);
        snprintf(allowed + used, sizeof allowed - used, "%s%s%s", used ? ", " : "", route->method,
                 strcmp(route->method, "GET") == 0 ? ", HEAD" : "");
    }
    if (!allowed[0]) {
        reply_problem(request, MHD_HTTP_NOT_FOUND, REFUSAL_NONE,
                      "There is nothing at %.200s; /openapi.yaml lists the routes.", request->path);
        return;
    }
    reply_problem(request, MHD_HTTP_METHOD_NOT_ALLOWED, REFUSAL_NONE,
                  "This route takes %s, not %.20s.", allowed, request->method);
    reply_header(request, "Allow", allowed);
}
