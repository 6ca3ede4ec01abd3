/* Nominals as the server stores them: opaque bytes under a digest. Any thread. */
#pragma once

#include "exchange/exchange.h"
#include "text/digest.h"

/* Checked, and ready to store. Equal geometry in equal units gives an equal digest. */
typedef struct {
    Buffer packed; /* with its own format version */
    /* A JSON object: format, geometry, units, bounds, the counts that apply, and warnings. */
    Buffer description;
    char digest[DIGEST_TEXT_SIZE];
    size_t memory; /* the bytes that a job or an output needs for it, besides its own */
} NominalRecord;

/* From a file. The query may hold `units`, `closed` and the options that steer reading. */
Status nominal_prepare(const Upload *upload, NominalRecord *record, Error *error);

/* From the model of a job that has succeeded. Its scan is not needed. */
Status nominal_prepare_from_job(const StoredJob *job, NominalRecord *record, Error *error);

void nominal_record_free(NominalRecord *record);
