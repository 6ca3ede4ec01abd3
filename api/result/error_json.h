/* Errors as RFC 9457 problems. */
#pragma once

#include "base/status.h"
#include "text/buffer.h"

int problem_http_status(Status status);

/* An RFC 9457 problem with the error's message, field and line. */
void problem_render(int http_status, const Error *error, Buffer *json);
