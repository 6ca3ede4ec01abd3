/* What clients do to jobs. Each blocks until its effect is durable, so none may run on the loop. */
#pragma once

#include "job/job.h"
#include "jobs/service.h"

typedef struct {
    JobId id;
    bool ended;
    bool same_request; /* with STORE_DUPLICATE: the earlier job was asked for in the same way */
    Buffer json;       /* the caller frees it */
} Receipt;

/* Stores a job and starts or queues it, and leaves the record freed. With STORE_DUPLICATE the
 * receipt is for the owner's job that has the idempotency key already. */
StoreResult lifecycle_submit(Service *service, JobRecord *job, const char *key, Receipt *receipt);

/* Loads a job with its result and its latest progress. The caller frees it whatever the result. */
StoreResult lifecycle_read(Service *service, const JobId *id, JobRecord *job);

/* Brings the progress up to date, if the job is running here. Does not call the store. */
void lifecycle_refresh(Service *service, JobRecord *job);

/* Cancels the job unless it has ended, and reads it. */
StoreResult lifecycle_cancel(Service *service, const JobId *id, JobRecord *job);
StoreResult lifecycle_delete(Service *service, const JobId *id);
