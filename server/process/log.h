/* The log: one JSON object a line on standard error. Any thread. */
#pragma once

#include "text/buffer.h"

/* From here on, a reader that stalls holds up no caller: unless standard error is a file, a thread
 * of the log's own writes it. Call it before other threads start. */
void log_open(void);

/* Before the process ends. Waits a second at most. */
void log_flush(void);

/* Starts a line. `level` is "info", "warning" or "error". */
Buffer log_begin(const char *level, const char *event);

/* Adds a member; a NULL text is left out. */
void log_text(Buffer *line, const char *name, const char *text);
void log_number(Buffer *line, const char *name, double value);
void log_seconds(Buffer *line, const char *name, double seconds);

/* Writes the line and frees it. */
void log_end(Buffer *line);

/* A whole line with only a `message`. */
void log_message(const char *level, const char *event, const char *message);
