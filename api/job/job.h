/* All that the server needs of the api layer: text and packed bytes in, text and packed bytes out.
 * Every function may run on any thread. JSON is compact, on one line. */
#pragma once

#include "base/observer.h"
#include "base/status.h"
#include "read/read.h"
#include "text/buffer.h"

/* Decoded query arguments, without those that the server handles itself (`wait`). */
typedef struct {
    const char *name, *value; /* the value is "" where the query has none */
} Argument;

typedef struct {
    const Argument *items;
    size_t count;
} Query;

typedef struct {
    Bytes body;               /* JSON, a file, or a whole multipart form */
    const char *content_type; /* or NULL */
    Query query;
    size_t max_bytes; /* the body limit, which holds again after unpacking */
} Upload;

/* A checked request, ready to store. Equal requests give equal `options` and `scan`. */
typedef struct {
    Buffer options, input, warnings; /* the job's JSON members of those names */
    Buffer scan;                     /* packed, with its own format version */
    char *label;                     /* valid UTF-8, or NULL */
    double time_limit;               /* seconds; zero if not given */
    double wait;                     /* seconds, if the body carried `wait`; else zero */
    size_t memory;                   /* an estimate of the bytes that running it takes */
} Submission;

Status submission_prepare(const Upload *upload, Submission *submission, Error *error);
void submission_free(Submission *submission);

/* The answer to a preview. */
Status preview_render(const Upload *upload, Buffer *json, Error *error);

/* What the store kept of a job; borrowed. The last three exist once it has succeeded. */
typedef struct {
    const char *id, *label;
    const char *options, *warnings;
    Bytes scan;
    const char *finished_at; /* RFC 3339 */
    const char *result;
    Bytes outliers;
} StoredJob;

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

/* Wilcoxon's tests on the runs of two jobs that have succeeded. */
Status job_compare_render(const StoredJob *a, const StoredJob *b, Query query, Buffer *json,
                          Error *error);

/* A `progress` object; with `best` (which may be NULL) as its member `model`. */
void progress_render(const Progress *progress, const struct Model *best, Buffer *json);

int problem_http_status(Status status);

/* An RFC 9457 problem with the error's message, field and line. */
void problem_render(int http_status, const Error *error, Buffer *json);
