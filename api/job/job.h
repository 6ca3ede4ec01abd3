/* All that the server needs of the api layer: text and packed bytes in, text and packed bytes out.
 * Every function may run on any thread. JSON is compact, on one line. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "exchange/exchange.h"
#include "result/error_json.h"
#include "result/progress_json.h"
#include "text/buffer.h"

/* A checked request, ready to store. Equal requests give equal `options` and `scan`. */
typedef struct {
    Buffer options, input, warnings; /* the job's JSON members of those names */
    Buffer scan;                     /* packed, with its own format version */
    char *label;                     /* valid UTF-8, or NULL */
    double time_limit;               /* seconds; zero if not given */
    double wait;                     /* seconds, if the body carried `wait`; else zero */
    size_t memory;                   /* an estimate of the bytes that running it takes */
    bool is_long;                    /* running it is expected to take more than a few seconds */
    Buffer metadata;                 /* a JSON object; empty without any */
    Buffer source, nominal;          /* a job's id and a nominal's name; empty unless given */
    int priority;                    /* -1, 0 or 1 */
} Submission;

Status submission_prepare(const Upload *upload, Submission *submission, Error *error);
void submission_free(Submission *submission);

/* Whether a job's stored options, perhaps from an earlier version, ask for the same as these. */
bool submission_options_equal(const Buffer *options, const Buffer *stored);

/* The values of the option `kind`, ended by NULL. */
const char *const *job_kind_names(void);

/* The answer to a preview. */
Status preview_render(const Upload *upload, Buffer *json, Error *error);

typedef struct {
    Buffer result;   /* JSON */
    Buffer warnings; /* JSON: the submission's, then the fit's */
    Buffer outliers; /* packed; empty without any */
} Outcome;

/* Fits. The observer carries the cancel and the time limit. */
Status job_execute(const StoredJob *job, const Observer *observer, Outcome *outcome, Error *error);
void outcome_free(Outcome *outcome);

/* What GET /v1/jobs/{id}/{name} needs loaded: "points", "deviations.csv", "model.step", ... */
typedef struct {
    bool exists, needs_scan, needs_result;
} OutputNeeds;

OutputNeeds job_output_needs(const char *name);

typedef struct {
    Buffer body;
    const char *media_type; /* a literal */
    char file_name[96];     /* safe between quotes in a header; empty unless it is a download */
} Output;

Status job_output_render(const StoredJob *job, const char *name, Query query,
                         const Observer *observer, Output *output, Error *error);

/* The same, but a long body may pass through the drain in pieces, and only its end is left. */
Status job_output_stream(const StoredJob *job, const char *name, Query query,
                         const Observer *observer, const Drain *drain, Output *output,
                         Error *error);

/* Wilcoxon's tests on the runs of two jobs that have succeeded. */
Status job_compare_render(const StoredJob *a, const StoredJob *b, Query query, Buffer *json,
                          Error *error);
