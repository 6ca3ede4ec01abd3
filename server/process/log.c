#include "process/log.h"

#include "process/clock.h"
#include "text/json_text.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

/* Lines past this backlog are dropped and counted. */
enum { BACKLOG_BYTES = 2 << 20 };

/* Seconds that the process's end waits for a reader. */
static const double FLUSH_PATIENCE = 1;

static struct {
    bool has_writer; /* set before other threads start */
    pthread_mutex_t mutex;
    pthread_cond_t filled;
    Buffer lines;
    size_t dropped;
    bool writing;
} backlog = {.mutex = PTHREAD_MUTEX_INITIALIZER, .filled = PTHREAD_COND_INITIALIZER};

static void write_out(const Buffer *lines) {
    for (size_t done = 0; done < lines->size;) {
        const ssize_t count = write(STDERR_FILENO, lines->bytes + done, lines->size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            return;
    }
}

static void *writer_main(void *unused) {
    for (;;) {
        pthread_mutex_lock(&backlog.mutex);
        backlog.writing = false;
        while (!backlog.lines.size && !backlog.dropped)
            pthread_cond_wait(&backlog.filled, &backlog.mutex);
        Buffer lines = backlog.lines;
        const size_t dropped = backlog.dropped;
        backlog.lines = (Buffer){0};
        backlog.dropped = 0;
        backlog.writing = true;
        pthread_mutex_unlock(&backlog.mutex);
        write_out(&lines);
        buffer_free(&lines);
        if (dropped) {
            Buffer line = log_begin("warning", "log_dropped");
            log_number(&line, "lines", (double)dropped);
            log_end(&line);
        }
    }
    return unused;
}

void log_open(void) {
    struct stat target;
    pthread_t writer;
    if (fstat(STDERR_FILENO, &target) != 0 || S_ISREG(target.st_mode))
        return;
    backlog.has_writer = pthread_create(&writer, NULL, writer_main, NULL) == 0;
    if (backlog.has_writer)
        pthread_detach(writer);
}

void log_flush(void) {
    for (const double end = clock_seconds() + FLUSH_PATIENCE; clock_seconds() < end;
         clock_sleep(0.002)) {
        pthread_mutex_lock(&backlog.mutex);
        const bool pending = backlog.writing || backlog.lines.size;
        pthread_mutex_unlock(&backlog.mutex);
        if (!pending)
            return;
    }
}

static void add_to_backlog(const Buffer *line) {
    pthread_mutex_lock(&backlog.mutex);
    if (backlog.lines.size + line->size <= BACKLOG_BYTES &&
        buffer_reserve(&backlog.lines, line->size))
        buffer_append(&backlog.lines, line->bytes, line->size);
    else
        backlog.dropped++;
    pthread_mutex_unlock(&backlog.mutex);
    pthread_cond_signal(&backlog.filled);
}

Buffer log_begin(const char *level, const char *event) {
    char time[TIMESTAMP_SIZE];
    clock_format(clock_unix_ms(), time);
    Buffer line = {0};
    buffer_format(&line, "{\"time\":\"%s\",\"level\":\"%s\",\"event\":\"%s\"", time, level, event);
    return line;
}

void log_text(Buffer *line, const char *name, const char *text) {
    if (!text)
        return;
    buffer_format(line, ",\"%s\":", name);
    json_text_string(line, text);
}

void log_number(Buffer *line, const char *name, double value) {
    buffer_format(line, ",\"%s\":%.15g", name, value);
}

void log_seconds(Buffer *line, const char *name, double seconds) {
    buffer_format(line, ",\"%s\":%.6f", name, seconds);
}

void log_end(Buffer *line) {
    buffer_text(line, "}\n");
    if (!line->failed && backlog.has_writer)
        add_to_backlog(line);
    else if (!line->failed)
        write_out(line);
    buffer_free(line);
}

void log_message(const char *level, const char *event, const char *message) {
    Buffer line = log_begin(level, event);
    log_text(&line, "message", message);
    log_end(&line);
}
