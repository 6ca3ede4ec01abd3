#include "http/wait.h"

#include "http/offload.h"
#include "http/reply.h"
#include "jobs/job_json.h"
#include "jobs/lifecycle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double WAIT_MAX = 300; /* seconds */

/* RFC 7240 has a preference that makes no sense ignored. */
static double preferred_wait(const char *header) {
    for (const char *item = header; item; item = strchr(item, ',')) {
        item += strspn(item, ", \t");
        if (strncasecmp(item, "wait", 4) == 0 && strspn(item + 4, " =\"") > 0)
            return fmax(0, strtod(item + 4 + strspn(item + 4, " =\""), NULL));
    }
    return 0;
}

void wait_read_argument(Request *request) {
    request->wait = preferred_wait(request_header(request, "Prefer"));
    size_t kept = 0;
    for (size_t i = 0; i < request->argument_count; i++) {
        const Argument argument = request->arguments[i];
        if (strcmp(argument.name, "wait") != 0) {
            request->arguments[kept++] = argument;
            continue;
        }
        char *end;
        request->wait = strtod(argument.value, &end);
        if (end == argument.value || *end || !isfinite(request->wait) || request->wait < 0)
            reply_invalid(request, "wait", "wait is a number of seconds from 0, not '%.40s'.",
                          argument.value);
    }
    request->argument_count = kept;
}

static void answer(Request *request) {
    if (request->route->takes_body && request->reply.status < MHD_HTTP_BAD_REQUEST) {
        char location[64];
        snprintf(location, sizeof location, "/v1/jobs/%s", request->id.text);
        reply_header(request, "Location", location);
    }
    request_resume(request);
}

/* On the pool. If the store fails the earlier reply stands, so an accepted job keeps its 201. */
static void read_again(Request *request) {
    JobRecord job;
    const StoreResult result = lifecycle_read(request->service, &request->id, &job);
    if (result == STORE_OK) {
        Buffer json = {0};
        job_json_render(&job, true, &json);
        request->job_pending = !job_state_ended(job.state);
        reply_json(request, request->reply.status, &json);
    } else if (result == STORE_MISSING) {
        reply_store_failure(request, result);
    }
    job_record_free(&job);
}

static void stop_holding(Request *request) {
    request->holding = false;
    uv_timer_stop(&request->timer);
}

static void give_up(uv_timer_t *timer) {
    Request *request = timer->data;
    stop_holding(request);
    if (request->repeats)
        request_offload(request, EFFORT_NONE, request->route->work, request->route->finish);
    else
        request_offload(request, EFFORT_NONE, read_again, answer);
}

static void answer_if_ended(void *context) {
    Request *request = context;
    SharedText *job;
    if (!request->holding || !hub_ended(request->service->hub, &request->watch, &job))
        return;
    if (request->repeats) {
        shared_text_release(job);
        give_up(&request->timer);
        return;
    }
    stop_holding(request);
    if (job)
        reply_text(request, request->reply.status, "application/json", job);
    else
        reply_store_failure(request, STORE_MISSING);
    answer(request);
}

void wait_watch(Request *request, bool stored) {
    request->watch.precedes_job = !stored;
    request->watch.changed = answer_if_ended;
    if (!hub_watch(request->service->hub, &request->watch, &request->id))
        reply_out_of_memory(request);
}

static void hold(Request *request) {
    hub_confirm(request->service->hub, &request->watch);
    request->holding = true;
    uv_timer_start(&request->timer, give_up, (uint64_t)ceil(1e3 * fmin(request->wait, WAIT_MAX)),
                   0);
    answer_if_ended(request);
}

bool wait_and_repeat(Request *request) {
    if (request->repeats || !request->job_pending || request->wait <= 0 ||
        request->service->stopping)
        return false;
    request->repeats = true;
    hold(request);
    return true;
}

void wait_finish(Request *request) {
    /* A repeated Idempotency-Key has led to another job than the one that was watched. */
    if (!hub_is_watching(&request->watch, &request->id))
        hub_unwatch(request->service->hub, &request->watch);
    if (request->reply.status >= MHD_HTTP_BAD_REQUEST || !request->job_pending ||
        request->wait <= 0 || request->service->stopping) {
        answer(request);
    } else if (!hub_is_watching(&request->watch, &request->id)) {
        wait_watch(request, true);
        request_offload(request, EFFORT_NONE, read_again, wait_finish);
    } else {
        hold(request);
    }
}

void wait_patrol(Request *request) {
    if (request->service->stopping || request_client_has_gone(request))
        give_up(&request->timer);
}
