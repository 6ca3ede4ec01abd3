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
    const char *arguments; /* the query's names between spaces; NULL leaves them to `work` */
    unsigned roles;        /* that may call it, where it needs a token */
    bool takes_body;
    RequestStep start, work, finish;
} Route;

/* How much geometry a step of a request computes. */
typedef enum {
    EFFORT_NONE,
    EFFORT_SLIGHT, /* milliseconds */
    EFFORT_SMALL,  /* as a rule, a fraction of a second */
    EFFORT_LARGE,
} Effort;

typedef struct {
    unsigned status; /* zero until there is a reply */
    const char *media_type;
    Bytes body;
    SharedText *text; /* holds `body`, unless that is constant */
    bool is_file;     /* the body is in `file` instead, which the reply owns */
    int file;
    Buffer headers; /* names and values in turn, each ending with a NUL */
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

enum { ARGUMENTS_MAX = 128, OUTPUT_NAME_SIZE = 32, NOMINAL_NAME_MAX = 64 };

struct Request {
    Server *server;
    Service *service;
    Client *client;
    struct MHD_Connection *connection;
    char method[16], path[256]; /* cut short if longer than any that exists */
    char authority[256];        /* of a target in absolute form; else empty */
    double started;
    const Account *account; /* NULL where the path needs no token */

    const Route *route;
    JobId id, other_id; /* empty where the path has none, or none that could exist */
    char output[OUTPUT_NAME_SIZE];
    const char *nominal; /* the end of `path` */
    Argument arguments[ARGUMENTS_MAX];
    size_t argument_count;
    Buffer argument_text; /* holds those that had to be rewritten */

    Buffer body;
    size_t received, discard_from;
    size_t charged; /* to the memory budget */
    size_t output_memory;
    Effort effort; /* of its work */

    uv_work_t work;
    RequestStep step, after_step;
    Lane *lane; /* that it waits or runs in, or NULL */
    TAILQ_ENTRY(Request) lane_link;
    bool suspended, body_unread;
    bool may_be_abandoned; /* its work changes nothing, so it stops if the client goes */
    atomic_bool abandoned;

    double wait; /* seconds */
    bool job_pending, holding;
    bool repeats; /* after the hold, the route's work is done again */
    Watch watch;
    uv_timer_t timer;
    Stream stream;
    Reply reply;
};

/* ---- On the loop ---- */

void request_suspend(Request *request);

/* Lets the connection go on; a request that has a reply then sends it. */
void request_resume(Request *request);

/* For a suspended connection, at which libmicrohttpd does not look. */
bool request_client_has_gone(const Request *request);

/* ---- On the thread that has the request ---- */

/* NULL if absent. */
const char *request_header(const Request *request, const char *name);
const char *request_argument(const Request *request, const char *name);
