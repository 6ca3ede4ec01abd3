/* The HTTP server's state and its clients. Everything here belongs to the loop's thread. */
#pragma once

#include "http/access.h"
#include "http/listener.h"
#include "jobs/service.h"

#include <microhttpd.h>

/* Threads of the pool for requests, and how many of them a lane may have. */
enum { SERVER_THREADS = 16, CONFINED_SERVER_THREADS = 4, LANE_WIDTH = 4 };

typedef struct Request Request;

/* Requests whose work is of one size wait for each other, and hold up no others. */
typedef struct {
    TAILQ_HEAD(, Request) waiting;
    size_t running;
} Lane;

typedef struct Client {
    int socket;
    char address[ADDRESS_TEXT_SIZE];
    double deadline; /* for what it has to send or read; infinite while it waits for the daemon */
    bool too_slow;
    /* Of its latest request. libmicrohttpd passes a target on cut short at its first NUL. */
    bool target_has_nul;
    const char *target_end;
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
    Lane small_lane, large_lane;
    bool is_confined; /* address space is so short that one request at a time may call OpenBLAS */
    size_t requests, suspended;
    double stop_deadline; /* zero until told to stop */
} Server;

/* Reads the tokens and TLS files and takes the port. The caller frees whatever the status. */
Status server_open(Server *server, const Config *config, Error *error);
void server_free(Server *server);

/* Has libmicrohttpd run before the loop next sleeps. */
void server_wake(Server *server);

/* Gives the client the configured time, and a second for every 16 KiB, from `start`. */
void server_expect(const Server *server, Client *client, double start, size_t bytes);
