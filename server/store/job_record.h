/* A job as the store keeps it. */
#pragma once

#include "text/buffer.h"

#include <stdint.h>

enum { JOB_ID_SIZE = 37 };

/* A version 7 UUID: it starts with the time, which keeps the store's indexes compact. */
typedef struct {
    char text[JOB_ID_SIZE];
} JobId;

JobId job_id_new(void);

/* False unless the `length` bytes have the form of an id. */
bool job_id_parse(const char *text, size_t length, JobId *id);
bool job_id_equal(const JobId *a, const JobId *b);

typedef enum {
    JOB_QUEUED,
    JOB_RUNNING,
    JOB_SUCCEEDED,
    JOB_FAILED,
    JOB_CANCELLED,
    JOB_STATE_COUNT
} JobState;

const char *job_state_name(JobState state);

/* JOB_STATE_COUNT if there is no such state. */
JobState job_state_parse(const char *name);

static inline bool job_state_ended(JobState state) {
    return state >= JOB_SUCCEEDED;
}

/* The stored value: it multiplies a job's head start in the queue. */
typedef enum { PRIORITY_LOW = -1, PRIORITY_NORMAL, PRIORITY_HIGH } Priority;

/* What a list shows of a result. Each is empty where the result has none. */
typedef struct {
    char max_deviation[32]; /* a JSON number */
    char tolerance_met[8];  /* "true" or "false" */
    char verdict[16];
} Summary;

/* Owns its buffers. One that is absent, or was not loaded, has NULL bytes. */
typedef struct {
    JobId id;
    int64_t sequence; /* the order of submission */
    JobState state;
    int64_t created_at, started_at, finished_at; /* milliseconds since 1970, or 0 */
    int64_t attempt;                             /* claims so far: the holder's fencing token */
    int64_t crashes;                             /* claims whose holder vanished */
    double time_limit;                           /* seconds, or 0 */
    size_t memory, scan_size;
    bool scan_in_file;
    Priority priority;
    bool is_long; /* expected or seen to take more than a few seconds */
    Summary summary;
    Buffer label, owner, source;
    Buffer metadata;                /* a JSON object of strings */
    Buffer nominal, nominal_digest; /* the name that it asked for, and the version that it got */
    Buffer options, input, warnings, progress, error, result; /* JSON */
    Buffer scan, outliers, nominal_packed;                    /* packed */
} JobRecord;

/* True if one of the buffers could not be allocated. */
bool job_record_incomplete(const JobRecord *job);
void job_record_free(JobRecord *job);
