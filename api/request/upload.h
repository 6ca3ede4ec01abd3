/* An upload, read into settings and a scan that agree with each other. */
#pragma once

#include "exchange/exchange.h"
#include "request/submitted.h"

/* `kind` may be missing unless `needs_kind`. The query argument named `own_argument` (which may be
 * NULL) is left to the caller. On failure `request` holds nothing. */
Status request_read(const Upload *upload, bool needs_kind, const char *own_argument,
                    Request *request, Error *error);

void request_free(Request *request);
