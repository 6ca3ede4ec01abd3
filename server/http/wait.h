/* Holding back the answer about a job until it ends: `wait`. On the loop. */
#pragma once

#include "http/request.h"

/* Reads `wait` or the Prefer header, and takes it out of the arguments. May set the reply. */
void wait_read_argument(Request *request);

/* Starts to watch the request's job, before the store is read. A job that is not `stored` yet
 * is about to be. May set the reply. */
void wait_watch(Request *request, bool stored);

/* Follows a step that has replied with a job: sends the reply, or holds it. */
void wait_finish(Request *request);

/* Follows a step that has found the job pending: holds the request, and then runs the route's
 * `work` and `finish` once more. False if the request is not to wait, or has waited already. */
bool wait_and_repeat(Request *request);

/* Ends the hold if the client has gone or the daemon is stopping. */
void wait_patrol(Request *request);
