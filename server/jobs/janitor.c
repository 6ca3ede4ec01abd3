#include "jobs/janitor.h"

#include "jobs/job_json.h"
#include "process/clock.h"
#include "store/nominal_store.h"

/* Seconds between rounds that find nothing to do, and the pause that lets other writers in. */
static const double IDLE_INTERVAL = 1, BUSY_INTERVAL = 0.002;

static bool summarise_one(Store *store) {
    JobId id;
    if (store_find_unsummarised(store, &id) != STORE_OK)
        return false;
    JobRecord job;
    StoreResult result = store_load(store, &id, true, &job);
    if (result == STORE_OK) {
        job_summarise(&job);
        result = store_set_summary(store, &job);
    }
    job_record_free(&job);
    return result == STORE_OK;
}

/* Removing is tried on a failing store too: it may free the disk. */
void janitor_run(Service *service) {
    Store *store = service->store;
    const double age = 86400 * service->config->retention_days;
    while (!service->stopping) {
        const bool expired = age > 0 && store_expire(store, age) == STORE_OK;
        const bool dropped = store_drop_unused_nominal(store) == STORE_OK;
        const bool summarised = store_is_healthy(store) && summarise_one(store);
        service_sleep(service, expired || dropped || summarised ? BUSY_INTERVAL : IDLE_INTERVAL);
    }
}
