#include "http/server.h"

#include "process/files.h"
#include "process/machine.h"

#include <math.h>
#include <unistd.h>

enum {
    SPARE_FILES = 320,    /* for spare connections, lingering sockets and the store */
    SLOWEST_RATE = 16384, /* bytes a second */
};

Status server_open(Server *server, const Config *config, Error *error) {
    *server = (Server){.listener = -1, .max_connections = config->max_connections};
    TAILQ_INIT(&server->small_lane.waiting);
    TAILQ_INIT(&server->large_lane.waiting);
    server->is_confined = isfinite(machine_address_space());
    const size_t files = machine_raise_file_limit(config->max_connections + SPARE_FILES);
    if (files < config->max_connections + SPARE_FILES)
        server->max_connections = files > (size_t)2 * SPARE_FILES ? files - SPARE_FILES : files / 2;
    if (address_parse(config->listen, &server->address, error) ||
        access_load(&server->access, config, address_is_loopback(&server->address), error) ||
        (config->tls_cert && (file_read(config->tls_cert, &server->tls_cert, error) ||
                              file_read(config->tls_key, &server->tls_key, error))))
        return error->status;
    return listener_open(&server->address, &server->listener, error);
}

void server_free(Server *server) {
    if (server->listener >= 0)
        close(server->listener);
    access_free(&server->access);
    buffer_free(&server->tls_cert);
    buffer_free(&server->tls_key);
}

void server_expect(const Server *server, Client *client, double start, size_t bytes) {
    client->deadline =
        start + server->service->config->client_timeout + (double)bytes / SLOWEST_RATE;
}

void server_wake(Server *server) {
    uv_idle_start(&server->idle, server->pump);
}
