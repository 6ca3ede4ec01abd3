/* A request whose points are those of an earlier job: `source`. */
#pragma once

#include "exchange/exchange.h"
#include "request/submitted.h"

/* Finds the source, and adds its units to the options unless they name others. Call it before the
 * options are resolved. `has_file` says that the request brought a file as well. */
Status refit_find(const Upload *upload, bool has_file, Submitted *submitted, SourceScan *source,
                  Error *error);

/* Copies what the request's kind uses of the source's scan. */
Status refit_take_scan(const SourceScan *source, const Submitted *submitted, Request *request,
                       Error *error);
