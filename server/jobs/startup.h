/* Starting and stopping the service. On the loop. */
#pragma once

#include "jobs/service.h"

/* Opens the store and takes back the jobs that a crash interrupted. The caller closes the service
 * whatever the status. */
Status service_open(Service *service, const Config *config, uv_loop_t *loop, Error *error);

/* The threads of libuv's pool that the service keeps for itself. */
size_t service_thread_count(const Config *config);

/* Starts the workers. The loop then runs until service_stop has had its effect. */
void service_start(Service *service, uv_loop_t *loop);

/* Stops the fits and hands their jobs back to the queue. Does not wait. */
void service_stop(Service *service);

/* After the loop has ended. It must run once more. */
void service_close(Service *service);
