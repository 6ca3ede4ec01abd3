/* One HTTP request, from its headers to its log line.
 *
 * It belongs to the loop, except while a route's `work` has it on the pool. Its connection is
 * suspended for that time, so libmicrohttpd neither touches nor frees it. */
#pragma once

#include "http/server.h"
#include "job/job.h"

typedef void (*RequestStep)(Request *request);

/* `start` runs on the loop, and answers or passes the request on; it may be NULL. `work` runs on
 * the pool and fills in the reply. `finish` follows it on the loop; NULL sends the reply. */
typedef struct {
    const char *method, *pattern;
    const char *arguments; /* the query's names, each between spaces; NULL leaves them to `work` */
    bool takes_body;
    RequestStep start, work, finish;
} Route;

typedef struct {
    unsigned status; /* zero until there is a reply */
    const char *media_type;
    Bytes body;
    SharedText *text; /* holds `body`, unless that is constant */
    Buffer headers;   /* names and values in turn, each ending with a NUL */
    Refusal refusal;
} Reply;

/* An event stream's frame is a short head, a shared text and a constant tail. */
typedef struct {
    bool open, ndjson, closing;
    int64_t last_id;
    double heartbeat_due;
    char head[80];
    SharedText *data;
    const char *tail;
    size_t sent; /* of the frame */
} Stream;

enum { ARGUMENTS_MAX = 128, OUTPUT_NAME_SIZE = 32 };

struct Request {
    Server *server;
    Service *service;
    Client *client;
    struct MHD_Connection *connection;
    char method[16], path[256]; /* cut short if longer than any that exists */
    double started;

    const Route *route;
    JobId id, other_id; /* empty where the path has none, or none that could exist */
    char output[OUTPUT_NAME_SIZE];
    Argument arguments[ARGUMENTS_MAX];
    size_t argument_count;

    Buffer body;
    size_t received, discard_from;
    size_t charged; /* to the memory budget */
    bool is_long;   /* its work may take seconds */

    uv_work_t work;
    RequestStep step, after_step;
    TAILQ_ENTRY(Request) long_link;
    bool suspended, body_unread;

    double wait; /* seconds */
    bool job_pending, holding;
    Watch watch;
    uv_timer_t timer;
    Stream stream;
    Reply reply;
};

/* ---- On the loop ---- */

void request_suspend(Request *request);

/* Lets the connection go on; a request that has a reply then sends it. */
void request_resume(Request *request);

/* ---- On the thread that has the request ---- */

/* NULL if absent. */
const char *request_header(const Request *request, const char *name);
const char *request_argument(const Request *request, const char *name);
