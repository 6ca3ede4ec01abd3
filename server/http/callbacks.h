/* Takes a request through its life as libmicrohttpd reports on it. On the loop. */
#pragma once

#include "http/request.h"

/* libmicrohttpd's callbacks; the context is the server. */
void *request_on_target(void *context, const char *target, struct MHD_Connection *connection);
enum MHD_Result request_on_data(void *context, struct MHD_Connection *connection, const char *path,
                                const char *method, const char *version, const char *data,
                                size_t *size, void **slot);
void request_on_completed(void *context, struct MHD_Connection *connection, void **slot,
                          enum MHD_RequestTerminationCode code);

/* Called a few times a second, and when the daemon is told to stop. */
void request_patrol(Request *request, double now);
