#include "http/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { LINGER_MS = 5000 };

typedef struct {
    uv_poll_t poll;
    uv_timer_t timer;
    int socket;
    size_t *count;
} Linger;

static void free_linger(uv_handle_t *timer) {
    free(timer->data);
}

static void close_socket(uv_handle_t *poll) {
    Linger *linger = poll->data;
    close(linger->socket);
    --*linger->count;
    uv_close((uv_handle_t *)&linger->timer, free_linger);
}

static void finish(uv_timer_t *timer) {
    Linger *linger = timer->data;
    uv_timer_stop(timer);
    uv_close((uv_handle_t *)&linger->poll, close_socket);
}

static void discard(uv_poll_t *poll, int status, int events) {
    (void)events;
    Linger *linger = poll->data;
    char bytes[1 << 16];
    const ssize_t count = status < 0 ? 0 : recv(linger->socket, bytes, sizeof bytes, MSG_DONTWAIT);
    if (count == 0 || (count < 0 && errno != EAGAIN))
        finish(&linger->timer);
}

void linger_start(uv_loop_t *loop, int socket, size_t *count) {
    Linger *linger = malloc(sizeof *linger);
    const int duplicate = linger ? fcntl(socket, F_DUPFD_CLOEXEC, 0) : -1;
    if (duplicate < 0 || uv_poll_init_socket(loop, &linger->poll, duplicate) != 0) {
        if (duplicate >= 0)
            close(duplicate);
        free(linger);
        return;
    }
    linger->socket = duplicate;
    linger->count = count;
    ++*count;
    uv_timer_init(loop, &linger->timer);
    linger->poll.data = linger->timer.data = linger;
    uv_poll_start(&linger->poll, UV_READABLE, discard);
    uv_timer_start(&linger->timer, finish, LINGER_MS, 0);
}
