/* libmicrohttpd, driven by libuv. On the loop. */
#pragma once

#include "http/server.h"

Status server_start(Server *server, Service *service, uv_loop_t *loop, Error *error);

/* Takes no more connections, answers waiters, ends streams, and then lets the loop end. */
void server_stop(Server *server);
