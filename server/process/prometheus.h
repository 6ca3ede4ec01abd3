/* Counters and histograms, in Prometheus's text format. Starts as {0}. Any thread. */
#pragma once

#include "text/buffer.h"

#include <stdatomic.h>
#include <stdint.h>

enum { HISTOGRAM_BOUNDS = 14, HTTP_STATUS_END = 600 };

typedef struct {
    _Atomic uint64_t counts[HISTOGRAM_BOUNDS + 1]; /* not cumulative; the last has no bound */
    _Atomic uint64_t microseconds;
} Histogram;

typedef enum {
    REFUSAL_NONE,
    REFUSAL_INPUT,
    REFUSAL_TOKEN,
    REFUSAL_ORIGIN,
    REFUSAL_SIZE,
    REFUSAL_QUEUE,
    REFUSAL_MEMORY,
    REFUSAL_CONNECTIONS,
    REFUSAL_STORE,
    REFUSAL_STOPPING,
    REFUSAL_SLOW_CLIENT,
    REFUSAL_COUNT,
} Refusal;

typedef struct {
    _Atomic uint64_t responses[HTTP_STATUS_END], refusals[REFUSAL_COUNT];
    _Atomic uint64_t submitted, succeeded, failed, cancelled;
    _Atomic uint64_t announced, announcements_failed;
    _Atomic int64_t connections, streams;
    Histogram request_seconds, queue_seconds, run_seconds;
} Metrics;

void histogram_add(Histogram *histogram, double seconds);

void metrics_expose(const Metrics *metrics, Buffer *out);

/* For values that are kept elsewhere. Names get the prefix "batten_". */
void metrics_expose_heading(Buffer *out, const char *name, const char *type, const char *help);
void metrics_expose_gauge(Buffer *out, const char *name, const char *help, double value);
