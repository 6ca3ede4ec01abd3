#include "jobs/run.h"

#include "jobs/ending.h"
#include "jobs/job_json.h"
#include "process/clock.h"
#include "process/log.h"
#include "store/nominal_store.h"

#include <math.h>

/* Seconds. Renewing is also how a cancel that no message announced is noticed. */
static const double REPORT_INTERVAL = 0.05, PREVIEW_INTERVAL = 0.1, RENEW_INTERVAL = 0.4;
static const double PREVIEW_WISH_LASTS = 3, RETRY_INTERVAL = 0.25;

/* Seconds after which a job that was taken for short goes back to the queue, as a long one. */
static const double SHORT_JOB_LIMIT = 10;

void run_init(Run *run, Service *service, bool only_short) {
    *run = (Run){.service = service, .only_short = only_short};
    pthread_mutex_init(&run->mutex, NULL);
}

void run_destroy(Run *run) {
    pthread_mutex_destroy(&run->mutex);
}

/* ---- The observer ---- */

static StopReason observe_stop(void *context) {
    Run *run = context;
    if (run->halt || run->service->stopping)
        return STOP_CANCEL;
    const double now = clock_coarse_seconds();
    if (now > run->overtime || now > run->too_long) {
        const Halt halt = now > run->overtime ? HALT_OVERTIME : HALT_TOO_LONG;
        atomic_compare_exchange_strong(&run->halt, &(Halt){HALT_NONE}, halt);
        return STOP_CANCEL;
    }
    return deadline_check(&run->deadline, now);
}

static bool observe_wants_model(void *context) {
    Run *run = context;
    const double now = clock_coarse_seconds();
    if (now < run->preview_due)
        return false;
    if (now < run->preview_wanted_until ||
        hub_interest(run->service->hub, &run->claim.id) == INTEREST_PREVIEW)
        return true;
    run->preview_due = now + PREVIEW_INTERVAL;
    return false;
}

static SharedText *render_progress(const Progress *progress, const struct Model *best) {
    Buffer json = {0};
    progress_render(progress, best, &json);
    return shared_text_adopt(&json);
}

/* With the mutex held, which keeps the published fractions in order. */
static void publish_progress(Run *run, const struct Model *best, double now) {
    SharedText *preview = best ? render_progress(&run->progress, best) : NULL;
    run->report_due = now + REPORT_INTERVAL;
    if (preview) {
        /* A large model is shown less often, so that showing it takes a tenth of the time. */
        run->preview_due = now + fmax(PREVIEW_INTERVAL, 10 * (clock_coarse_seconds() - now));
        if (now < run->preview_wanted_until) {
            shared_text_release(run->preview_unsent);
            run->preview_unsent = shared_text_hold(preview);
        }
    }
    hub_publish_progress(run->service->hub, &run->claim.id, render_progress(&run->progress, NULL),
                         preview);
}

static void observe_progress(void *context, const Progress *progress, const struct Model *best) {
    Run *run = context;
    pthread_mutex_lock(&run->mutex);
    job_advance(&run->progress, progress);
    run->progress_unsent = true;
    const double now = clock_coarse_seconds();
    const bool with_model = best && observe_wants_model(run);
    if (with_model || now >= run->report_due)
        publish_progress(run, with_model ? best : NULL, now);
    pthread_mutex_unlock(&run->mutex);
}

static void observe_measuring(void *run, bool begins) {
    deadline_note_measuring(&((Run *)run)->deadline, begins);
}

static void observe_parallel(void *context, size_t count, ParallelTask task, void *argument) {
    crew_run(((Run *)context)->service->crew, count, task, argument);
}

/* ---- The worker ---- */

static void begin(Run *run, const JobRecord *job) {
    const double now = clock_coarse_seconds();
    pthread_mutex_lock(&run->mutex);
    run->active = true;
    run->claim = (Claim){job->id, job->attempt};
    run->progress = (Progress){.phase = "starting", .best = NAN};
    run->progress_unsent = false;
    run->renewed_at = now;
    run->halt = HALT_NONE;
    run->report_due = now;
    run->preview_due = now;
    run->preview_wanted_until = 0;
    deadline_start(&run->deadline, job->time_limit, job->scan_size);
    run->too_long = run->only_short ? now + SHORT_JOB_LIMIT : INFINITY;
    run->overtime = now + run->service->config->max_job_time;
    pthread_mutex_unlock(&run->mutex);
}

static void end(Run *run) {
    pthread_mutex_lock(&run->mutex);
    run->active = false;
    shared_text_release(run->preview_unsent);
    run->preview_unsent = NULL;
    pthread_mutex_unlock(&run->mutex);
}

/* Repeats a step for as long as the store is down and the job is still wanted. */
static StoreResult persist(Run *run, StoreResult (*step)(Store *, JobRecord *), JobRecord *job) {
    StoreResult result;
    while ((result = step(run->service->store, job)) == STORE_DOWN && !job_record_incomplete(job) &&
           run->halt != HALT_LOST && !run->service->stopping)
        clock_sleep(RETRY_INTERVAL);
    return result;
}

static Status load_scan(Run *run, JobRecord *job, Error *error) {
    const size_t allowed = service_job_memory(run->service);
    if (job->memory > allowed)
        return FAIL(error, STATUS_TOO_LARGE, NULL,
                    "The job needs about %zu bytes of memory; its worker's --max-memory leaves %zu "
                    "for jobs.",
                    job->memory, allowed);
    StoreResult result = job->scan.bytes ? STORE_OK : persist(run, store_load_scan, job);
    if (result == STORE_OK && job->nominal.size)
        result = persist(run, store_load_nominal, job);
    if (job_record_incomplete(job))
        return FAIL_NO_MEMORY(error);
    if (result == STORE_MISSING)
        return FAIL(error, STATUS_INTERNAL, NULL, "The job's points are missing from the store.");
    return result == STORE_OK ? STATUS_OK : FAIL_CANCELLED(error);
}

static Status fit(Run *run, JobRecord *job, Error *error) {
    const Observer observer = {.context = run,
                               .progress = observe_progress,
                               .wants_model = observe_wants_model,
                               .stop = observe_stop,
                               .parallel_for = observe_parallel,
                               .measuring = observe_measuring};
    crew_enter(run->service->crew);
    const Status status = job_fit(job, &observer, error);
    crew_leave(run->service->crew);
    return deadline_explain(&run->deadline, status, error);
}

static void describe_end(Run *run, Status status, Error *error, JobRecord *job) {
    pthread_mutex_lock(&run->mutex);
    const Progress progress = run->progress;
    pthread_mutex_unlock(&run->mutex);
    if (status && run->halt == HALT_OVERTIME)
        status = FAIL(error, STATUS_INVALID, NULL,
                      "The job ran past the limit of %g seconds (--max-job-time). With a shorter "
                      "time_limit it returns the best model found by then.",
                      run->service->config->max_job_time);
    job_conclude(job, status, error, progress);
}

static void release(Store *store, const Claim *claim) {
    if (store_release(store, claim, false) != STORE_OK)
        return;
    Buffer line = log_begin("info", "job_handed_back");
    log_text(&line, "job", claim->id.text);
    log_end(&line);
}

/* Trying again cannot help a result that the database refuses, so the job fails instead. */
static StoreResult finish(Run *run, JobRecord *job) {
    const StoreResult result = persist(run, store_finish, job);
    if (result != STORE_REFUSED)
        return result;
    Buffer *const refused[] = {&job->result, &job->warnings, &job->progress, &job->error};
    for (size_t i = 0; i < sizeof refused / sizeof(Buffer *); i++)
        buffer_free(refused[i]);
    buffer_text(&job->warnings, "[]");
    job->summary = (Summary){0};
    Error error;
    describe_end(run,
                 FAIL(&error, STATUS_INVALID, NULL,
                      "The database refused the result: it is too large, or holds text that the "
                      "database's encoding lacks."),
                 &error, job);
    return persist(run, store_finish, job);
}

static void requeue_as_long(Run *run) {
    while (store_release(run->service->store, &run->claim, true) == STORE_DOWN &&
           !run->service->stopping)
        clock_sleep(RETRY_INTERVAL);
}

void run_job(Run *run, JobRecord *job) {
    Service *service = run->service;
    begin(run, job);
    Error error = {0};
    Status status = load_scan(run, job, &error);
    if (status == STATUS_OK)
        status = fit(run, job, &error);
    buffer_free(&job->scan);
    buffer_free(&job->nominal_packed);
    if (status && service->stopping) {
        release(service->store, &run->claim);
    } else if (status && run->halt == HALT_TOO_LONG) {
        requeue_as_long(run);
    } else if (run->halt != HALT_LOST) {
        describe_end(run, status, &error, job);
        if (finish(run, job) == STORE_OK)
            ending_report(service, job);
        else
            service->missed_end = true; /* a commit may have gone through with its answer lost */
    }
    end(run);
}

/* ---- Other threads ---- */

/* Takes the mutex only if the job is running here. */
static bool lock_if_running(Run *run, const JobId *id) {
    pthread_mutex_lock(&run->mutex);
    if (run->active && job_id_equal(&run->claim.id, id))
        return true;
    pthread_mutex_unlock(&run->mutex);
    return false;
}

void run_cancel(Run *run, const JobId *id) {
    if (!lock_if_running(run, id))
        return;
    run->halt = HALT_LOST;
    pthread_mutex_unlock(&run->mutex);
}

void run_want_preview(Run *run, const JobId *id) {
    if (!lock_if_running(run, id))
        return;
    run->preview_wanted_until = clock_coarse_seconds() + PREVIEW_WISH_LASTS;
    pthread_mutex_unlock(&run->mutex);
}

void run_read_progress(Run *run, const JobId *id, Buffer *json) {
    if (!lock_if_running(run, id))
        return;
    buffer_free(json);
    progress_render(&run->progress, NULL, json);
    pthread_mutex_unlock(&run->mutex);
}

static void renew(Run *run, const Claim *claim, const char *progress, const SharedText *preview) {
    const StoreResult result =
        store_renew(run->service->store, claim, progress, preview ? preview->buffer.bytes : NULL);
    if (result != STORE_MISSING || !lock_if_running(run, &claim->id))
        return;
    if (run->claim.attempt == claim->attempt)
        run->halt = HALT_LOST;
    pthread_mutex_unlock(&run->mutex);
}

void run_tend(Run *run) {
    const double now = clock_coarse_seconds();
    Buffer progress = {0};
    pthread_mutex_lock(&run->mutex);
    const bool has_news = run->progress_unsent && store_is_shared(run->service->store);
    const bool due = run->active && (has_news || now - run->renewed_at >= RENEW_INTERVAL);
    const Claim claim = run->claim;
    SharedText *preview = run->preview_unsent;
    run->preview_unsent = NULL;
    if (due) {
        if (has_news)
            progress_render(&run->progress, NULL, &progress);
        run->progress_unsent = false;
        run->renewed_at = now;
    }
    pthread_mutex_unlock(&run->mutex);
    if (due)
        renew(run, &claim, progress.failed ? NULL : progress.bytes, preview);
    shared_text_release(preview);
    buffer_free(&progress);
}

void run_hand_back(Run *run) {
    pthread_mutex_lock(&run->mutex);
    const bool active = run->active;
    const Claim claim = run->claim;
    pthread_mutex_unlock(&run->mutex);
    if (active)
        release(run->service->store, &claim);
}
