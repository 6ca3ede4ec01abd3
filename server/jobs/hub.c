#include "jobs/hub.h"

#include <stdlib.h>

enum { BUCKETS = 1024 };

typedef struct Topic {
    JobId id;
    LIST_HEAD(, Watch) watches; /* only the loop touches this */
    size_t holders, preview_watches;
    SharedText *progress, *preview, *job;
    uint64_t version, preview_version;
    bool ended, changed, unconfirmed;
    LIST_ENTRY(Topic) bucket_link;
    TAILQ_ENTRY(Topic) changed_link;
} Topic;

struct Hub {
    uv_async_t wakeup;
    uv_mutex_t mutex; /* guards the lists and the topics */
    LIST_HEAD(Bucket, Topic) buckets[BUCKETS];
    TAILQ_HEAD(, Topic) changed;
};

static struct Bucket *bucket_of(Hub *hub, const JobId *id) {
    size_t hash = 0;
    for (const char *c = id->text; *c; c++)
        hash = 31 * hash + (unsigned char)*c;
    return &hub->buckets[hash % BUCKETS];
}

static Topic *find(Hub *hub, const JobId *id) {
    Topic *topic = LIST_FIRST(bucket_of(hub, id));
    while (topic && !job_id_equal(&topic->id, id))
        topic = LIST_NEXT(topic, bucket_link);
    return topic;
}

static void release(Hub *hub, Topic *topic) {
    if (--topic->holders > 0)
        return;
    LIST_REMOVE(topic, bucket_link);
    if (topic->changed)
        TAILQ_REMOVE(&hub->changed, topic, changed_link);
    shared_text_release(topic->progress);
    shared_text_release(topic->preview);
    shared_text_release(topic->job);
    free(topic);
}

/* The caller releases the topic. */
static Topic *take_changed(Hub *hub) {
    uv_mutex_lock(&hub->mutex);
    Topic *topic = TAILQ_FIRST(&hub->changed);
    if (topic) {
        TAILQ_REMOVE(&hub->changed, topic, changed_link);
        topic->changed = false;
        topic->holders++;
    }
    uv_mutex_unlock(&hub->mutex);
    return topic;
}

static void deliver(uv_async_t *wakeup) {
    Hub *hub = wakeup->data;
    for (Topic *topic; (topic = take_changed(hub));) {
        for (Watch *watch = LIST_FIRST(&topic->watches), *next; watch; watch = next) {
            next = LIST_NEXT(watch, link);
            watch->changed(watch->context);
        }
        uv_mutex_lock(&hub->mutex);
        release(hub, topic);
        uv_mutex_unlock(&hub->mutex);
    }
}

Hub *hub_create(uv_loop_t *loop) {
    Hub *hub = calloc(1, sizeof *hub);
    if (!hub || uv_mutex_init(&hub->mutex) || uv_async_init(loop, &hub->wakeup, deliver)) {
        free(hub);
        return NULL;
    }
    TAILQ_INIT(&hub->changed);
    hub->wakeup.data = hub;
    uv_unref((uv_handle_t *)&hub->wakeup);
    return hub;
}

static void free_hub(uv_handle_t *wakeup) {
    Hub *hub = wakeup->data;
    uv_mutex_destroy(&hub->mutex);
    free(hub);
}

void hub_close(Hub *hub) {
    uv_close((uv_handle_t *)&hub->wakeup, free_hub);
}

bool hub_watch(Hub *hub, Watch *watch, const JobId *id) {
    uv_mutex_lock(&hub->mutex);
    Topic *topic = find(hub, id);
    if (!topic && (topic = calloc(1, sizeof *topic))) {
        topic->id = *id;
        topic->unconfirmed = watch->precedes_job;
        LIST_INSERT_HEAD(bucket_of(hub, id), topic, bucket_link);
    }
    if (topic) {
        topic->holders++;
        topic->preview_watches += watch->wants_preview;
        LIST_INSERT_HEAD(&topic->watches, watch, link);
    }
    watch->topic = topic;
    uv_mutex_unlock(&hub->mutex);
    return topic;
}

void hub_unwatch(Hub *hub, Watch *watch) {
    if (!watch->topic)
        return;
    uv_mutex_lock(&hub->mutex);
    LIST_REMOVE(watch, link);
    watch->topic->preview_watches -= watch->wants_preview;
    release(hub, watch->topic);
    watch->topic = NULL;
    uv_mutex_unlock(&hub->mutex);
}

void hub_confirm(Hub *hub, const Watch *watch) {
    uv_mutex_lock(&hub->mutex);
    watch->topic->unconfirmed = false;
    uv_mutex_unlock(&hub->mutex);
}

bool hub_is_watching(const Watch *watch, const JobId *id) {
    return watch->topic && job_id_equal(&watch->topic->id, id);
}

SharedText *hub_next_progress(Hub *hub, Watch *watch) {
    const Topic *topic = watch->topic;
    SharedText *text = NULL;
    uv_mutex_lock(&hub->mutex);
    if (watch->wants_preview && topic->preview_version > watch->seen) {
        text = shared_text_hold(topic->preview);
        watch->seen = topic->preview_version;
    } else if (topic->version > watch->seen) {
        text = shared_text_hold(topic->progress);
        watch->seen = topic->version;
    }
    uv_mutex_unlock(&hub->mutex);
    return text;
}

void hub_skip_progress(Hub *hub, Watch *watch) {
    uv_mutex_lock(&hub->mutex);
    watch->seen = watch->topic->version;
    uv_mutex_unlock(&hub->mutex);
}

bool hub_ended(Hub *hub, const Watch *watch, SharedText **job) {
    uv_mutex_lock(&hub->mutex);
    const bool ended = watch->topic->ended;
    *job = shared_text_hold(watch->topic->job);
    uv_mutex_unlock(&hub->mutex);
    return ended;
}

static Interest interest_in(const Topic *topic) {
    if (!topic || topic->ended)
        return INTEREST_NONE;
    return topic->preview_watches ? INTEREST_PREVIEW : INTEREST_PROGRESS;
}

Interest hub_interest(Hub *hub, const JobId *id) {
    uv_mutex_lock(&hub->mutex);
    const Interest interest = interest_in(find(hub, id));
    uv_mutex_unlock(&hub->mutex);
    return interest;
}

void hub_list(Hub *hub, Interest least, Buffer *ids) {
    uv_mutex_lock(&hub->mutex);
    for (size_t i = 0; i < BUCKETS; i++)
        for (Topic *topic = LIST_FIRST(&hub->buckets[i]); topic;
             topic = LIST_NEXT(topic, bucket_link))
            if (interest_in(topic) >= least)
                buffer_append(ids, &topic->id, sizeof topic->id);
    uv_mutex_unlock(&hub->mutex);
}

static void swap(SharedText **a, SharedText **b) {
    SharedText *was = *a;
    *a = *b;
    *b = was;
}

static void mark_changed(Hub *hub, Topic *topic) {
    if (!topic->changed)
        TAILQ_INSERT_TAIL(&hub->changed, topic, changed_link);
    topic->changed = true;
}

void hub_publish_progress(Hub *hub, const JobId *id, SharedText *progress, SharedText *preview) {
    uv_mutex_lock(&hub->mutex);
    Topic *topic = find(hub, id);
    const bool wanted = progress && topic && !topic->ended;
    if (wanted) {
        swap(&topic->progress, &progress);
        topic->version++;
        if (preview) {
            swap(&topic->preview, &preview);
            topic->preview_version = topic->version;
        }
        mark_changed(hub, topic);
    }
    uv_mutex_unlock(&hub->mutex);
    if (wanted)
        uv_async_send(&hub->wakeup);
    shared_text_release(progress);
    shared_text_release(preview);
}

void hub_publish_end(Hub *hub, const JobId *id, SharedText *job) {
    uv_mutex_lock(&hub->mutex);
    Topic *topic = find(hub, id);
    const bool wanted = topic && !topic->ended && (job || !topic->unconfirmed);
    if (wanted) {
        swap(&topic->job, &job);
        topic->ended = true;
        mark_changed(hub, topic);
    }
    uv_mutex_unlock(&hub->mutex);
    if (wanted)
        uv_async_send(&hub->wakeup);
    shared_text_release(job);
}
