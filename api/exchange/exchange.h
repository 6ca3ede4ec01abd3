/* What the server hands to the api layer: a request's parts, and a stored job. */
#pragma once

#include "base/scan.h"
#include "base/status.h"
#include "text/buffer.h"
#include "text/span.h"

#include <stdbool.h>

/* Decoded query arguments, without those that the server handles itself (`wait`). */
typedef struct {
    const char *name, *value; /* the value is "" where the query has none */
} Argument;

typedef struct {
    const Argument *items;
    size_t count;
} Query;

/* What a refit takes from its source. The scan borrows its arrays. */
typedef struct {
    const Scan *scan;
    const char *options; /* JSON */
} SourceScan;

/* Finds the job that `source` names. What it gives lasts until the upload has been read. */
typedef struct {
    Status (*find)(void *context, const char *id, SourceScan *source, Error *error);
    void *context;
} SourceFinder;

typedef struct {
    Bytes body;               /* JSON, a file, or a whole multipart form */
    const char *content_type; /* or NULL */
    Query query;
    size_t max_bytes;     /* the body limit, which holds again after unpacking */
    SourceFinder sources; /* all zero where there are no jobs */
    bool for_nominal;     /* the file is a design: its curves are wanted, not measured points */
} Upload;

/* The version of a nominal that a job named; borrowed. All zero for a job without one. */
typedef struct {
    const char *name, *digest;
    Bytes packed;
} StoredNominal;

/* What the store kept of a job; borrowed. The last three exist once it has succeeded. */
typedef struct {
    const char *id, *label;
    const char *options, *warnings;
    const char *metadata; /* a JSON object of texts, or NULL */
    Bytes scan;
    const char *finished_at; /* RFC 3339 */
    const char *result;
    Bytes outliers;
    StoredNominal nominal;
} StoredJob;
