#include "http/pump.h"

#include "http/callbacks.h"
#include "http/gate.h"
#include "process/clock.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SPARE_CONNECTIONS = 64,       /* beyond the limit, to tell their clients about it */
    ANSWER_HEAD_BYTES = 16 << 10, /* shares a connection's memory with the request's head */
    PATROL_MS = 250,
};

/* Seconds that uploads and downloads get to finish once the daemon is told to stop. */
static const double STOP_GRACE = 2;

/* ---- Clients ---- */

static Client *add_client(Server *server, struct MHD_Connection *connection) {
    Client *client = calloc(1, sizeof *client);
    if (!client)
        return NULL;
    client->socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    Address address = {.size = server->address.size};
    memcpy(&address.socket,
           MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
           address.size);
    address_format(&address, client->address);
    server_expect(server, client, clock_seconds(), 0);
    LIST_INSERT_HEAD(&server->clients, client, link);
    server->service->metrics.connections++;
    return client;
}

static void on_connection(void *context, struct MHD_Connection *connection, void **slot,
                          enum MHD_ConnectionNotificationCode code) {
    Server *server = context;
    Client *client = *slot;
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = add_client(server, connection);
    } else if (client) {
        LIST_REMOVE(client, link);
        server->service->metrics.connections--;
        free(client);
        server_wake(server); /* at the limit, this is what lets the next one in */
    }
}

/* libmicrohttpd times out only silence, which a client can put off with a byte now and then. */
static void check_client(Client *client, double now) {
    if (client->request)
        request_patrol(client->request, now);
    if (now > client->deadline) {
        client->too_slow = true;
        shutdown(client->socket, SHUT_RDWR);
    }
}

/* ---- Driving libmicrohttpd ---- */

static void close_daemon(Server *server) {
    uv_close((uv_handle_t *)&server->poll, NULL);
    MHD_stop_daemon(server->daemon);
    server->daemon = NULL;
    uv_close((uv_handle_t *)&server->idle, NULL);
    uv_close((uv_handle_t *)&server->timeout, NULL);
    uv_close((uv_handle_t *)&server->patrol, NULL);
}

static void on_timeout(uv_timer_t *timer) {
    server_wake(timer->data);
}

static void pump(Server *server) {
    uv_idle_stop(&server->idle);
    MHD_run(server->daemon);
    MHD_UNSIGNED_LONG_LONG milliseconds;
    if (MHD_get_timeout(server->daemon, &milliseconds) != MHD_YES)
        uv_timer_stop(&server->timeout);
    else if (milliseconds == 0)
        server_wake(server); /* a timer of zero would starve the rest of the loop */
    else
        uv_timer_start(&server->timeout, on_timeout, milliseconds, 0);
    /* libmicrohttpd aborts if it is stopped with a connection suspended. */
    if (server->stop_deadline > 0 && server->suspended == 0 &&
        (server->requests == 0 || clock_seconds() > server->stop_deadline))
        close_daemon(server);
}

static void on_idle(uv_idle_t *idle) {
    pump(idle->data);
}

static void on_ready(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    pump(poll->data);
}

static void on_patrol(uv_timer_t *timer) {
    Server *server = timer->data;
    const double now = clock_seconds();
    for (Client *client = LIST_FIRST(&server->clients); client; client = LIST_NEXT(client, link))
        check_client(client, now);
    if (server->stop_deadline > 0)
        server_wake(server);
}

static struct MHD_Daemon *start_daemon(Server *server, const Config *config) {
    const bool tls = config->tls_cert;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, server->listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, (intptr_t)server->max_connections + SPARE_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, (intptr_t)ceil(config->client_timeout), NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, HEAD_BYTES_MAX + ANSWER_HEAD_BYTES, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL},
        {tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, server->tls_cert.bytes},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, server->tls_key.bytes},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    const unsigned flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (tls ? MHD_USE_TLS : 0U);
    return MHD_start_daemon(flags, 0, NULL, NULL, request_on_data, server, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_NOTIFY_CONNECTION, on_connection, server,
                            MHD_OPTION_NOTIFY_COMPLETED, request_on_completed, server,
                            MHD_OPTION_URI_LOG_CALLBACK, request_on_target, server, MHD_OPTION_END);
}

Status server_start(Server *server, Service *service, uv_loop_t *loop, Error *error) {
    const Config *config = service->config;
    server->service = service;
    server->loop = loop;
    server->pump = on_idle;
    server->daemon = start_daemon(server, config);
    if (!server->daemon && config->tls_cert)
        return FAIL(error, STATUS_INVALID, NULL,
                    "Cannot serve TLS: %s must be a PEM certificate, and %s its unencrypted key.",
                    config->tls_cert, config->tls_key);
    if (!server->daemon)
        return FAIL(error, STATUS_INTERNAL, NULL, "Cannot start the HTTP server: %s.",
                    strerror(errno));
    uv_poll_init(loop, &server->poll,
                 MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    uv_idle_init(loop, &server->idle);
    uv_timer_init(loop, &server->timeout);
    uv_timer_init(loop, &server->patrol);
    server->poll.data = server->idle.data = server->timeout.data = server->patrol.data = server;
    uv_poll_start(&server->poll, UV_READABLE, on_ready);
    uv_timer_start(&server->patrol, on_patrol, PATROL_MS, PATROL_MS);
    server_wake(server);
    return STATUS_OK;
}

void server_stop(Server *server) {
    server->stop_deadline = clock_seconds() + STOP_GRACE;
    MHD_quiesce_daemon(server->daemon);
    shutdown(server->listener, SHUT_RDWR);
    on_patrol(&server->patrol);
}
