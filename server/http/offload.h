/* Running a request's steps on the pool. */
#pragma once

#include "http/request.h"

/* On the loop. Runs `step` on the pool, then `after` on the loop. */
void request_offload(Request *request, Effort effort, RequestStep step, RequestStep after);
