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
    if (size > SMALL_ANSWER && size > request->charged && strcmp(request->method, "POST") != 0)
        request_reserve(request, size - request->charged);
}

static void start_step(Request *request);

static void after_step(uv_work_t *work, int status) {
    (void)status;
    Request *request = work->data;
    Server *server = request->server;
    if (request->is_long) {
        request->is_long = false;
        server->long_tasks--;
        Request *next = TAILQ_FIRST(&server->long_queue);
        if (next) {
            TAILQ_REMOVE(&server->long_queue, next, long_link);
            start_step(next);
        }
    }
    reserve_answer(request);
    request->after_step(request);
}

static void start_step(Request *request) {
    request->server->long_tasks += request->is_long;
    uv_queue_work(request->server->loop, &request->work, run_step, after_step);
}

void request_offload(Request *request, RequestStep step, RequestStep after) {
    request_suspend(request);
    request->step = step;
    request->after_step = after;
    if (request->is_long && request->server->long_tasks >= SERVER_LONG_TASKS)
        TAILQ_INSERT_TAIL(&request->server->long_queue, request, long_link);
    else
        start_step(request);
}
