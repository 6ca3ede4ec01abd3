#include "process/prometheus.h"

#include <inttypes.h>

static const double BOUNDS[HISTOGRAM_BOUNDS] = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
                                                0.25,  1,      2.5,   10,   60,    300,  1800};

static const char *const REFUSALS[REFUSAL_COUNT] = {
    [REFUSAL_INPUT] = "input",
    [REFUSAL_TOKEN] = "token",
    [REFUSAL_ORIGIN] = "origin",
    [REFUSAL_SIZE] = "size",
    [REFUSAL_QUEUE] = "queue",
    [REFUSAL_MEMORY] = "memory",
    [REFUSAL_CONNECTIONS] = "connections",
    [REFUSAL_STORE] = "store",
    [REFUSAL_STOPPING] = "stopping",
    [REFUSAL_SLOW_CLIENT] = "slow_client",
};

void histogram_add(Histogram *histogram, double seconds) {
    size_t bucket = 0;
    while (bucket < HISTOGRAM_BOUNDS && seconds > BOUNDS[bucket])
        bucket++;
    histogram->counts[bucket]++;
    histogram->microseconds += seconds > 0 ? (uint64_t)(1e6 * seconds) : 0;
}

void metrics_expose_heading(Buffer *out, const char *name, const char *type, const char *help) {
    buffer_format(out, "# HELP batten_%s %s\n# TYPE batten_%s %s\n", name, help, name, type);
}

void metrics_expose_gauge(Buffer *out, const char *name, const char *help, double value) {
    metrics_expose_heading(out, name, "gauge", help);
    buffer_format(out, "batten_%s %.15g\n", name, value);
}

static void render_histogram(Buffer *out, const char *name, const char *help,
                             const Histogram *histogram) {
    metrics_expose_heading(out, name, "histogram", help);
    uint64_t count = 0;
    for (size_t i = 0; i < HISTOGRAM_BOUNDS; i++) {
        count += histogram->counts[i];
        buffer_format(out, "batten_%s_bucket{le=\"%g\"} %" PRIu64 "\n", name, BOUNDS[i], count);
    }
    count += histogram->counts[HISTOGRAM_BOUNDS];
    buffer_format(out, "batten_%s_bucket{le=\"+Inf\"} %" PRIu64 "\n", name, count);
    buffer_format(out, "batten_%s_sum %.6f\n", name, 1e-6 * (double)histogram->microseconds);
    buffer_format(out, "batten_%s_count %" PRIu64 "\n", name, count);
}

static void render_requests(const Metrics *metrics, Buffer *out) {
    metrics_expose_heading(out, "http_requests_total", "counter", "Requests answered, by status.");
    for (int status = 0; status < HTTP_STATUS_END; status++) {
        const uint64_t count = metrics->responses[status];
        if (count)
            buffer_format(out, "batten_http_requests_total{code=\"%d\"} %" PRIu64 "\n", status,
                          count);
    }
    metrics_expose_heading(out, "refusals_total", "counter", "Requests refused, by reason.");
    for (int reason = REFUSAL_NONE + 1; reason < REFUSAL_COUNT; reason++)
        buffer_format(out, "batten_refusals_total{reason=\"%s\"} %" PRIu64 "\n", REFUSALS[reason],
                      (uint64_t)metrics->refusals[reason]);
    render_histogram(out, "http_request_duration_seconds",
                     "From the headers to the end of the answer, event streams aside.",
                     &metrics->request_seconds);
    metrics_expose_gauge(out, "connections", "Open connections.", (double)metrics->connections);
    metrics_expose_gauge(out, "event_streams", "Open event streams.", (double)metrics->streams);
}

static void render_jobs(const Metrics *metrics, Buffer *out) {
    metrics_expose_heading(out, "jobs_submitted_total", "counter", "Jobs this daemon accepted.");
    buffer_format(out, "batten_jobs_submitted_total %" PRIu64 "\n", (uint64_t)metrics->submitted);
    metrics_expose_heading(out, "jobs_ended_total", "counter", "Jobs this daemon ended, by state.");
    const char *const states[] = {"succeeded", "failed", "cancelled"};
    const uint64_t counts[] = {metrics->succeeded, metrics->failed, metrics->cancelled};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        buffer_format(out, "batten_jobs_ended_total{state=\"%s\"} %" PRIu64 "\n", states[i],
                      counts[i]);
    metrics_expose_heading(out, "webhook_posts_total", "counter",
                           "Posts to the webhook, by outcome.");
    buffer_format(out, "batten_webhook_posts_total{outcome=\"delivered\"} %" PRIu64 "\n",
                  (uint64_t)metrics->announced);
    buffer_format(out, "batten_webhook_posts_total{outcome=\"failed\"} %" PRIu64 "\n",
                  (uint64_t)metrics->announcements_failed);
    render_histogram(out, "job_queue_duration_seconds", "From a job's creation to its start.",
                     &metrics->queue_seconds);
    render_histogram(out, "job_run_duration_seconds", "From a job's start to its end.",
                     &metrics->run_seconds);
}

void metrics_expose(const Metrics *metrics, Buffer *out) {
    render_requests(metrics, out);
    render_jobs(metrics, out);
}
