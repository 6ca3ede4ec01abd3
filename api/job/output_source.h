/* A job with the parts that an output needs unpacked. */
#pragma once

#include "exchange/packed.h"
#include "job/job.h"
#include "nominal/nominal_cache.h"
#include "options/values.h"

/* Owns what follows `observer`. */
typedef struct {
    const StoredJob *job;
    const char *name; /* of the output */
    Query query;
    const Observer *observer;
    ScanView view;
    Settings settings; /* with the model */
    Model model;
    const PreparedNominal *nominal; /* held once `source_hold_nominal` has been called */
} Source;

/* Close the source whatever the status. */
Status source_open(Source *source, OutputNeeds needs, Error *error);
void source_close(Source *source);

/* Lends an inspection's model its nominal. Does nothing for other jobs. */
Status source_hold_nominal(Source *source, Error *error);
