/* A job's events, as server-sent events or as one JSON object a line. */
#pragma once

#include "http/request.h"

/* The route's three steps. */
void stream_start(Request *request);
void stream_work(Request *request);
void stream_finish(Request *request);

/* ---- On the loop ---- */

struct MHD_Response *stream_create_response(Request *request);

/* Wakes the stream for a heartbeat, or to close it when the daemon is stopping. */
void stream_patrol(Request *request, double now);
void stream_free(Request *request);
