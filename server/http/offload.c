#include "http/offload.h"

#include "http/reply.h"
#include "http/reservation.h"

#include <string.h>

enum {
    SMALL_ANSWER = 32 << 10, /* no more than a connection takes anyway */
};

static void run_step(uv_work_t *work) {
    Request *request = work->data;
    request->step(request);
}

/* A large answer stays in memory until its client has read it. One that reports a change is sent
 * regardless. */
static void reserve_answer(Request *request) {
    const size_t size = reply_memory(request);
    const bool reports_change = !strcmp(request->method, "POST") || !strcmp(request->method, "PUT");
    if (size > SMALL_ANSWER && size > request->charged && !reports_change)
        request_reserve(request, size - request->charged);
}

static void start_step(Request *request);

static void leave_lane(Request *request) {
    Lane *lane = request->lane;
    request->lane = NULL;
    lane->running--;
    Request *next = TAILQ_FIRST(&lane->waiting);
    if (next) {
        TAILQ_REMOVE(&lane->waiting, next, lane_link);
        start_step(next);
    }
}

static void after_step(uv_work_t *work, int status) {
    (void)status;
    Request *request = work->data;
    if (request->lane)
        leave_lane(request);
    reserve_answer(request);
    request->after_step(request);
}

static void start_step(Request *request) {
    if (request->lane)
        request->lane->running++;
    uv_queue_work(request->server->loop, &request->work, run_step, after_step);
}

static Lane *choose_lane(Server *server, Effort effort) {
    if (effort == EFFORT_NONE || (effort == EFFORT_SLIGHT && !server->is_confined))
        return NULL;
    return effort == EFFORT_LARGE || server->is_confined ? &server->large_lane
                                                         : &server->small_lane;
}

void request_offload(Request *request, Effort effort, RequestStep step, RequestStep after) {
    Server *server = request->server;
    request_suspend(request);
    request->step = step;
    request->after_step = after;
    request->lane = choose_lane(server, effort);
    if (request->lane && request->lane->running >= (server->is_confined ? 1 : LANE_WIDTH))
        TAILQ_INSERT_TAIL(&request->lane->waiting, request, lane_link);
    else
        start_step(request);
}
