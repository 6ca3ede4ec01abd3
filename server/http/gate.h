/* What is decided from a request's headers alone. On the loop. */
#pragma once

#include "http/request.h"

/* For the request line and the headers. */
enum { HEAD_BYTES_MAX = 32 << 10 };

/* Sets either the request's route and arguments, or its reply. */
void gate_admit(Request *request);
