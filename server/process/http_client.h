/* Calls to another HTTP server, through libcurl. One thread at a time for each client. */
#pragma once

#include "text/buffer.h"
#include "text/span.h"

typedef struct HttpClient HttpClient;

/* The first call must come before other threads start. `ca_file` may be NULL. NULL without memory.
 */
HttpClient *http_client_create(const char *ca_file);
void http_client_destroy(HttpClient *client);

/* Whether it is an http:// or https:// URL. */
bool http_url_is_valid(const char *url);

/* Appends text as a query holds it. */
void http_append_escaped(Buffer *url, const char *text);

typedef struct {
    const char *url;
    const char *const *headers;   /* "Name: value", ended by NULL */
    const Bytes *body;            /* NULL makes it a GET */
    double patience;              /* seconds without any traffic */
    double time_limit;            /* seconds in all, or 0 */
    bool (*go_on)(void *context); /* asked at least once a second; false gives up */
    void *context;
} HttpCall;

/* Follows no redirect. Gives the status, or 0 with `error` saying why there is none. `answer` may
 * be NULL. */
long http_call(HttpClient *client, const HttpCall *call, Buffer *answer, Error *error);
