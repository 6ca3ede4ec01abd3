#include "nominal/nominal_cache.h"

#include "text/digest.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Entry {
    PreparedNominal prepared;
    char digest[DIGEST_TEXT_SIZE];
    size_t holders, bytes;
    struct Entry *next;
} Entry;

/* The lock guards the list and the counts. It is never held while a nominal is prepared. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Entry *entries;

static void destroy(Entry *entry) {
    target_free(&entry->prepared.target);
    free(entry);
}

/* Holds the entry of this digest, or else `made`, which may be NULL, and puts it first. */
static Entry *hold_first(const char *digest, Entry *made) {
    pthread_mutex_lock(&lock);
    Entry **link = &entries;
    while (*link && strcmp((*link)->digest, digest) != 0)
        link = &(*link)->next;
    Entry *entry = *link ? *link : made;
    if (*link)
        *link = entry->next;
    if (entry) {
        entry->holders++;
        entry->next = entries;
        entries = entry;
    }
    pthread_mutex_unlock(&lock);
    return entry;
}

Status nominal_hold(const StoredNominal *stored, const Observer *observer,
                    const PreparedNominal **held, Error *error) {
    *held = NULL;
    if (!stored->digest)
        return FAIL(error, STATUS_INVALID, "nominal", "The job's nominal is not stored.");
    Entry *entry = hold_first(stored->digest, NULL);
    if (!entry) {
        Entry *made = calloc(1, sizeof *made);
        if (!made)
            return FAIL_NO_MEMORY(error);
        const Status status = nominal_unpack(stored->packed, observer, &made->prepared.target,
                                             &made->prepared.units, error);
        snprintf(made->digest, sizeof made->digest, "%s", stored->digest);
        made->bytes = nominal_memory(&made->prepared.target.nominal);
        entry = status == STATUS_OK ? hold_first(stored->digest, made) : NULL;
        if (entry != made)
            destroy(made);
        if (!entry)
            return status;
    }
    *held = &entry->prepared;
    return STATUS_OK;
}

void nominal_release(const PreparedNominal *held) {
    pthread_mutex_lock(&lock);
    size_t idle_bytes = 0;
    for (Entry **link = &entries; *link;) {
        Entry *entry = *link;
        entry->holders -= &entry->prepared == held;
        if (entry->holders == 0 && idle_bytes + entry->bytes > NOMINAL_CACHE_BYTES) {
            *link = entry->next;
            destroy(entry);
        } else {
            idle_bytes += entry->holders == 0 ? entry->bytes : 0;
            link = &entry->next;
        }
    }
    pthread_mutex_unlock(&lock);
}

Status nominal_lend(const StoredNominal *stored, Units units, const Observer *observer,
                    FitOptions *options, const PreparedNominal **held, Error *error) {
    *held = NULL;
    if (options->kind != KIND_INSPECTION)
        return STATUS_OK;
    const Status status = nominal_hold(stored, observer, held, error);
    if (!*held)
        return status;
    InspectionOptions *own = &options->inspection;
    own->target = &(*held)->target;
    own->scale = millimetres_per_unit(units) / millimetres_per_unit((*held)->units);
    snprintf(own->digest, sizeof own->digest, "%s", stored->digest);
    return STATUS_OK;
}
