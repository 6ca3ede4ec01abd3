#include "process/log.h"

#include "process/clock.h"
#include "text/json_text.h"

#include <stdio.h>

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
    if (!line->failed)
        fwrite(line->bytes, 1, line->size, stderr);
    buffer_free(line);
}

void log_message(const char *level, const char *event, const char *message) {
    Buffer line = log_begin(level, event);
    log_text(&line, "message", message);
    log_end(&line);
}
