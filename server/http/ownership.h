/* Which jobs a caller may see: a station only its own. Others do not exist for it. On the pool. */
#pragma once

#include "http/request.h"

/* The name that owns what the caller submits, or NULL. */
const char *ownership_name(const Request *request);

/* The only owner whose jobs the caller may see, or NULL if it sees all. */
const char *ownership_bound(const Request *request);

/* Like store_load, but STORE_MISSING also for a job that the caller may not see. */
StoreResult ownership_load(const Request *request, const JobId *id, bool with_result,
                           JobRecord *job);

/* Runs the route's `work` if the caller may see the jobs that the path names; else replies 404. */
void ownership_guard_work(Request *request);
