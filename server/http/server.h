/* The HTTP server's state and its clients. Everything here belongs to the loop's thread. */
#pragma once

#include "http/access.h"
#include "http/listener.h"
#include "jobs/service.h"

#include <microhttpd.h>

/* Threads of the pool for requests. Long tasks (large uploads, exports) get only some of them. */
enum { SERVER_THREADS = 16, SERVER_LONG_TASKS = 4 };

typedef struct Request Request;

typedef struct Client {
    int socket;
    char address[ADDRESS_TEXT_SIZE];
    double deadline; /* for what it has to send or read; infinite while it waits for the daemon */
    bool too_slow;
    Request *request;
    LIST_ENTRY(Client) link;
} Client;

typedef struct {
    Service *service;
    uv_loop_t *loop;
    Access access;
    Address address;
    int listener;
    Buffer tls_cert, tls_key;
    size_t max_connections, lingering;

    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    uv_idle_t idle;
    uv_idle_cb pump; /* runs libmicrohttpd */
    uv_timer_t timeout, patrol;
    LIST_HEAD(, Client) clients;
    TAILQ_HEAD(, Request) long_queue;
    size_t long_tasks, requests, suspended;
    double stop_deadline; /* zero until told to stop */
} Server;

/* Reads the tokens and TLS files and takes the port. The caller frees whatever the status. */
Status server_open(Server *server, const Config *config, Error *error);
void server_free(Server *server);

/* Has libmicrohttpd run before the loop next sleeps. */
void server_wake(Server *server);

/* Gives the client the configured time, and a second for every 16 KiB, from `start`. */
void server_expect(const Server *server, Client *client, double start, size_t bytes);
