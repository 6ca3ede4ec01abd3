#include "jobs/startup.h"

#include "jobs/janitor.h"
#include "jobs/keeper.h"
#include "jobs/scheduler.h"
#include "jobs/webhook.h"

Status service_open(Service *service, const Config *config, uv_loop_t *loop, Error *error) {
    *service = (Service){.config = config, .budget.limit = config->max_memory};
    const StoreSettings settings = {.folder = config->data,
                                    .url = config->database,
                                    .lease = config->lease,
                                    .max_queue = config->max_queue,
                                    .connections = config->database_connections,
                                    .announces = config->webhook != NULL};
    if ((config->webhook && webhook_open(config, &service->webhook, error)) ||
        store_open(&settings, &service->store, error))
        return error->status;
    service->hub = hub_create(loop);
    service->crew = crew_create(config->workers);
    service->scheduler = scheduler_create(service);
    if (!service->hub || !service->crew || !service->scheduler)
        return FAIL_NO_MEMORY(error);
    if (store_is_shared(service->store) || keeper_recover(service))
        scheduler_open(service->scheduler);
    return STATUS_OK;
}

size_t service_thread_count(const Config *config) {
    enum { KEEPER_JANITOR_AND_WEBHOOK = 3 };
    return scheduler_thread_count(config) + KEEPER_JANITOR_AND_WEBHOOK;
}

static void run_keeper(uv_work_t *work) {
    keeper_run(work->data);
}

static void run_janitor(uv_work_t *work) {
    janitor_run(work->data);
}

static void run_announcer(uv_work_t *work) {
    webhook_run(work->data);
}

void service_start(Service *service, uv_loop_t *loop) {
    scheduler_start(service->scheduler, loop);
    service->keeper.data = service->janitor.data = service->announcer.data = service;
    uv_queue_work(loop, &service->keeper, run_keeper, NULL);
    uv_queue_work(loop, &service->janitor, run_janitor, NULL);
    if (service->webhook)
        uv_queue_work(loop, &service->announcer, run_announcer, NULL);
}

void service_stop(Service *service) {
    service->stopping = true;
    scheduler_stop(service->scheduler);
}

void service_close(Service *service) {
    if (service->scheduler)
        scheduler_destroy(service->scheduler);
    if (service->crew)
        crew_destroy(service->crew);
    if (service->hub)
        hub_close(service->hub);
    webhook_close(service->webhook);
    if (service->store)
        store_close(service->store);
}
