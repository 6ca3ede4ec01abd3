/* Carries a job's progress and end from any thread to the requests that watch it on the loop.
 *
 * Only the latest state is kept, and only while someone watches. So a slow watcher skips progress
 * and holds up nobody. A request starts to watch before it reads the store, and a publisher writes
 * the store before it asks who watches: between them, no end is missed. */
#pragma once

#include "jobs/shared_text.h"
#include "store/job_record.h"

#include <sys/queue.h>
#include <uv.h>

typedef struct Hub Hub;

typedef struct Watch {
    void (*changed)(void *context); /* on the loop; may end this watch, but no other */
    void *context;
    bool wants_preview;
    bool precedes_job;   /* until hub_confirm, the job's absence from the store means nothing */
    uint64_t seen;       /* private from here on */
    struct Topic *topic; /* NULL while not watching */
    LIST_ENTRY(Watch) link;
} Watch;

/* ---- On the loop ---- */

/* NULL without memory. The hub does not keep the loop running. */
Hub *hub_create(uv_loop_t *loop);

/* Frees the hub when the loop next runs. */
void hub_close(Hub *hub);

/* False without memory. */
bool hub_watch(Hub *hub, Watch *watch, const JobId *id);
void hub_unwatch(Hub *hub, Watch *watch);
void hub_confirm(Hub *hub, const Watch *watch);
bool hub_is_watching(const Watch *watch, const JobId *id);

/* The newest progress that this watch has not had, or NULL. The caller releases it. */
SharedText *hub_next_progress(Hub *hub, Watch *watch);

/* Passes over all progress so far. */
void hub_skip_progress(Hub *hub, Watch *watch);

/* True once the job has ended. `job` is then its JSON, which the caller releases, or NULL if it was
 * deleted. */
bool hub_ended(Hub *hub, const Watch *watch, SharedText **job);

/* ---- On any thread ---- */

typedef enum { INTEREST_NONE, INTEREST_PROGRESS, INTEREST_PREVIEW } Interest;

Interest hub_interest(Hub *hub, const JobId *id);

/* Appends the JobId of every job that is watched with at least that interest. */
void hub_list(Hub *hub, Interest least, Buffer *ids);

/* Both take over the caller's hold on the texts. `preview` and `job` may be NULL. */
void hub_publish_progress(Hub *hub, const JobId *id, SharedText *progress, SharedText *preview);
void hub_publish_end(Hub *hub, const JobId *id, SharedText *job);
