#include "jobs/keeper.h"

#include "job/job.h"
#include "jobs/ending.h"
#include "jobs/scheduler.h"
#include "process/clock.h"
#include "process/log.h"

/* Seconds between looking after the runs, and between rounds of the other chores. */
static const double TEND_INTERVAL = 0.1, CHORE_INTERVAL = 0.5;

bool keeper_recover(Service *service) {
    Error error;
    error_describe(&error, STATUS_INTERNAL, NULL,
                   "The daemon went down %d times while it ran this job, so it is not tried again.",
                   STORE_MAX_CRASHES);
    Buffer problem = {0};
    problem_render(problem_http_status(error.status), &error, &problem);
    StoreResult result = problem.failed ? STORE_DOWN : STORE_OK;
    while (result == STORE_OK) {
        JobRecord job;
        result = store_recover(service->store, problem.bytes, &job);
        if (result == STORE_OK && job.state == JOB_FAILED) {
            ending_report(service, &job);
        } else if (result == STORE_OK) {
            Buffer line = log_begin("warning", "job_recovered");
            log_text(&line, "job", job.id.text);
            log_number(&line, "crashes", (double)job.crashes);
            log_end(&line);
        }
        job_record_free(&job);
    }
    buffer_free(&problem);
    return result == STORE_MISSING;
}

static void for_each_watched(Service *service, Interest least,
                             void (*visit)(Service *, const JobId *)) {
    Buffer ids = {0};
    hub_list(service->hub, least, &ids);
    for (size_t at = 0; at < ids.size && store_is_healthy(service->store); at += sizeof(JobId))
        visit(service, (const JobId *)(ids.bytes + at));
    if (ids.failed || !store_is_healthy(service->store))
        service->missed_end = true;
    buffer_free(&ids);
}

static void ask_for_preview(Service *service, const JobId *id) {
    store_ask_for_preview(service->store, id);
}

static void pass_on_progress(Service *service, const News *news) {
    const Interest interest = hub_interest(service->hub, &news->id);
    if (interest == INTEREST_NONE)
        return;
    Buffer progress = {0}, preview = {0};
    buffer_text(&progress, news->text);
    const bool has_preview = news->kind == NEWS_PREVIEW && interest == INTEREST_PREVIEW &&
                             store_load_preview(service->store, &news->id, &preview) == STORE_OK;
    hub_publish_progress(service->hub, &news->id, shared_text_adopt(&progress),
                         has_preview ? shared_text_adopt(&preview) : NULL);
    buffer_free(&preview);
}

static void hear(void *context, const News *news) {
    Service *service = context;
    switch (news->kind) {
    case NEWS_QUEUED:
        scheduler_wake(service->scheduler);
        break;
    case NEWS_ENDED:
        scheduler_tell_runs(service->scheduler, run_cancel, &news->id);
        ending_look_up(service, &news->id);
        break;
    case NEWS_PROGRESS:
    case NEWS_PREVIEW:
        pass_on_progress(service, news);
        break;
    case NEWS_WANTS_PREVIEW:
        scheduler_tell_runs(service->scheduler, run_want_preview, &news->id);
        break;
    case NEWS_GAP:
        service->missed_end = true;
        break;
    }
}

/* `steady` says that the store has worked for a whole lease. Until then, a lease that has run out
 * may only mean that its holder could not reach the store either. */
static void do_chores(Service *service, bool steady) {
    if (!store_is_healthy(service->store))
        return;
    if (store_is_shared(service->store)) {
        if (steady)
            keeper_recover(service);
        for_each_watched(service, INTEREST_PREVIEW, ask_for_preview);
    } else if (!scheduler_is_open(service->scheduler) && keeper_recover(service)) {
        scheduler_open(service->scheduler);
    }
    if (atomic_exchange(&service->missed_end, false))
        for_each_watched(service, INTEREST_PROGRESS, ending_look_up);
    scheduler_wake(service->scheduler);
}

static void for_each_run(Service *service, void (*visit)(Run *)) {
    Run *run;
    for (size_t i = 0; (run = scheduler_run(service->scheduler, i)); i++)
        visit(run);
}

void keeper_run(Service *service) {
    double tend_due = 0, chores_due = 0, troubled_at = clock_seconds();
    while (!service->stopping) {
        const double now = clock_seconds();
        if (!store_is_healthy(service->store))
            troubled_at = now;
        if (now >= tend_due) {
            for_each_run(service, run_tend);
            tend_due = clock_seconds() + TEND_INTERVAL;
        }
        if (now >= chores_due) {
            store_check(service->store);
            do_chores(service, now - troubled_at > service->config->lease);
            chores_due = clock_seconds() + CHORE_INTERVAL;
        }
        if (store_is_shared(service->store))
            store_listen(service->store, TEND_INTERVAL, hear, service);
        else
            clock_sleep(TEND_INTERVAL);
    }
    for_each_run(service, run_hand_back);
}
