/* News between daemons, over LISTEN and NOTIFY. A payload is the sender's id, the kind's letter,
 * the job's id and a text, with nothing between them. */
#include "process/clock.h"
#include "store/session.h"

#include <stdio.h>

enum {
    ID_LENGTH = JOB_ID_SIZE - 1,
    KIND_AT = ID_LENGTH,
    JOB_AT = KIND_AT + 1,
    TEXT_AT = JOB_AT + ID_LENGTH,
};

typedef struct {
    const Store *store;
    void (*deliver)(void *context, const News *news);
    void *context;
} Recipient;

void session_notify(Session *session, NewsKind kind, const JobId *id, const char *text) {
    char payload[1024];
    if (store_is_shared(session->store) &&
        snprintf(payload, sizeof payload, "%s%c%s%s", session->store->node.text, (char)kind,
                 id->text, text ? text : "") < (int)sizeof payload)
        session_run(session, SQL_NOTIFY, VALUES(value_text(payload)), NULL, NULL);
}

StoreResult store_ask_for_preview(Store *store, const JobId *id) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_notify(&session, NEWS_WANTS_PREVIEW, id, NULL);
    return session_end(&session, STORE_OK);
}

static void deliver_payload(void *opaque, const char *payload) {
    const Recipient *recipient = opaque;
    if (strlen(payload) < TEXT_AT || strncmp(payload, recipient->store->node.text, ID_LENGTH) == 0)
        return;
    News news = {.kind = (NewsKind)payload[KIND_AT], .text = payload + TEXT_AT};
    if (job_id_parse(payload + JOB_AT, ID_LENGTH, &news.id))
        recipient->deliver(recipient->context, &news);
}

static void stop_listening(Store *store) {
    store->driver->disconnect(store->listener);
    store->listener = NULL;
}

/* The pool may hold all the connections that the database allows. A failure here is no outage:
 * store_check finds those. */
static bool start_listening(Store *store) {
    Error error;
    store->listener = pool_spare(&store->pool);
    if (!store->listener)
        store->listener = store->driver->connect(store->pool.target, &error);
    if (store->listener && !store->driver->script(store->listener, "LISTEN batten", &error))
        stop_listening(store);
    return store->listener;
}

void store_listen(Store *store, double seconds, void (*deliver)(void *, const News *),
                  void *context) {
    Recipient recipient = {store, deliver, context};
    if (store->listener) {
        if (!store->driver->receive(store->listener, seconds, deliver_payload, &recipient))
            stop_listening(store);
        return;
    }
    if (!start_listening(store))
        clock_sleep(seconds);
    deliver(context, &(News){.kind = NEWS_GAP, .text = ""});
}
