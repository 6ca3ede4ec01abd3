/* The jobs and their queue, in SQLite or PostgreSQL.
 *
 * Every function may block, and may run on any thread but the loop's. A write is visible at once
 * and survives the end of the process; it survives a power cut once store_sync has returned.
 *
 * A claim raises the job's `attempt`. Every later write by its holder names that attempt and the
 * state `running`, so a holder that was cancelled or replaced changes nothing. */
#pragma once

#include "store/job_record.h"

typedef struct Store Store;

typedef enum {
    STORE_OK,
    STORE_MISSING,   /* no such job, or the claim on it is no longer held */
    STORE_DUPLICATE, /* the idempotency key is taken */
    STORE_FULL,      /* of queued jobs, or of nominals; nothing was stored */
    STORE_NO_ROOM,   /* the disk takes small scans, but not this one */
    STORE_REFUSED,   /* the database works, but will never take these values; the cause is logged */
    STORE_BLOCKED,   /* the job whose turn it is needs more memory */
    STORE_DOWN,      /* the cause is logged */
} StoreResult;

typedef struct {
    const char *folder; /* for SQLite */
    const char *url;    /* for PostgreSQL, if not NULL */
    double lease;       /* seconds */
    size_t max_queue;
    size_t connections; /* to PostgreSQL, from 2; one of them listens */
    bool announces;     /* a job that is stored or ended here is to reach the webhook */
} StoreSettings;

/* Brings the schema up to date. A folder is locked against other processes. A PostgreSQL server
 * that does not answer is no error: the store is then down until it does. */
Status store_open(const StoreSettings *settings, Store **opened, Error *error);
void store_close(Store *store);

/* True if other daemons may use the same jobs. */
bool store_is_shared(const Store *store);

/* False from a failure until store_check succeeds. Does not block. */
bool store_is_healthy(const Store *store);

/* Tries the store, with a write if it was not healthy. */
void store_check(Store *store);

/* Makes all earlier writes durable. Callers at the same time share one flush. */
StoreResult store_sync(Store *store);

/* ---- Submitting and reading ---- */

/* Stores a job that is queued, or running (and then claimed), and fills in its times and attempt.
 * `key` may be NULL. If it is taken, `earlier` names the job that has it. */
StoreResult store_insert(Store *store, JobRecord *job, const char *key, JobId *earlier);

/* Loads all but the scan. The caller frees the record whatever the result. */
StoreResult store_load(Store *store, const JobId *id, bool with_result, JobRecord *job);
StoreResult store_load_scan(Store *store, JobRecord *job);

enum { FILTER_PAIRS_MAX = 8 };

/* Texts are valid UTF-8, or NULL for any. */
typedef struct {
    const char *state, *label, *owner, *kind, *tolerance_met, *verdict;
    const char *search; /* a part of the label or of a value of the metadata, in any case */
    struct {
        const char *name, *value;
    } metadata[FILTER_PAIRS_MAX];
    size_t metadata_count;
    int64_t since;  /* the earliest `created_at`, or 0 */
    int64_t before; /* a sequence number */
    size_t limit;
} JobFilter;

/* Visits jobs, newest first, without results. The visitor must not call the store. */
StoreResult store_list(Store *store, const JobFilter *filter,
                       void (*visit)(void *context, JobRecord *job), void *context);
StoreResult store_count(Store *store, int64_t counts[JOB_STATE_COUNT]);

/* STORE_MISSING also if the job had ended. `progress` may be NULL. */
StoreResult store_cancel(Store *store, const JobId *id, const char *progress);
StoreResult store_delete(Store *store, const JobId *id);

/* Names a succeeded job that an earlier version stored without a summary. */
StoreResult store_find_unsummarised(Store *store, JobId *id);
StoreResult store_set_summary(Store *store, const JobRecord *job);

/* Removes a few of the jobs that ended over `age` seconds ago, so few that it takes no longer than
 * removing one large job. STORE_MISSING if there is none. */
StoreResult store_expire(Store *store, double age);

/* ---- Running ---- */

typedef struct {
    JobId id;
    int64_t attempt;
} Claim;

typedef struct {
    size_t memory;   /* that is free for a job */
    size_t hopeless; /* a job that needs more is claimed regardless, in order to fail */
    int64_t crashes; /* a job with more is passed over */
    bool only_short; /* pass over long jobs, and over those that need more memory */
} ClaimBounds;

/* Claims the queued job whose turn it is, and loads all but its scan. */
StoreResult store_claim(Store *store, const ClaimBounds *bounds, JobRecord *job);

/* Extends the lease. `progress`, if not NULL, is stored and sent to the other daemons; so is
 * `preview`, the same object with the best model so far. */
StoreResult store_renew(Store *store, const Claim *claim, const char *progress,
                        const char *preview);
StoreResult store_load_preview(Store *store, const JobId *id, Buffer *preview);

/* Ends a claimed job with the record's state, warnings, progress, and result and summary or error,
 * and fills in `finished_at`. */
StoreResult store_finish(Store *store, JobRecord *job);

/* Puts a claimed job back in the queue, at its old place. */
StoreResult store_release(Store *store, const Claim *claim, bool proved_long);

enum { STORE_MAX_CRASHES = 3 };

/* Takes back one job whose holder has vanished: in a shared store when its lease has run out,
 * otherwise any that is running. It is queued again, or at STORE_MAX_CRASHES fails with `problem`.
 * Loads all but its scan. */
StoreResult store_recover(Store *store, const char *problem, JobRecord *job);

/* ---- Announcing ended jobs to the webhook; a claim's `attempt` counts the announcements ---- */

/* Claims the announcement that has been due longest, and puts it off for `seconds`. */
StoreResult store_claim_announcement(Store *store, double seconds, Claim *claim);
StoreResult store_delay_announcement(Store *store, const Claim *claim, double seconds);
StoreResult store_end_announcement(Store *store, const Claim *claim);

/* ---- News from the other daemons of a shared store ---- */

typedef enum {
    NEWS_QUEUED = 'q',
    NEWS_ENDED = 'e',
    NEWS_PROGRESS = 'p',      /* the text is the progress object */
    NEWS_PREVIEW = 'm',       /* the same, and a new preview is stored */
    NEWS_WANTS_PREVIEW = 'w', /* someone there watches the model take shape */
    NEWS_GAP = 'g',           /* nobody was listening, so news may have been missed */
} NewsKind;

typedef struct {
    NewsKind kind;
    JobId id;
    const char *text;
} News;

StoreResult store_ask_for_preview(Store *store, const JobId *id);

/* Waits up to `seconds` for news, and delivers what there is. For one thread only. */
void store_listen(Store *store, double seconds, void (*deliver)(void *context, const News *news),
                  void *context);
