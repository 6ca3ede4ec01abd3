#include "store/nominal_store.h"

#include "store/session.h"

void nominal_entry_free(NominalEntry *entry) {
    buffer_free(&entry->name);
    buffer_free(&entry->digest);
    buffer_free(&entry->description);
}

static bool is_incomplete(const NominalEntry *entry) {
    return entry->name.failed || entry->digest.failed || entry->description.failed;
}

static void read_sizes(void *entry, const Value *columns) {
    ((NominalEntry *)entry)->size = (size_t)columns[0].integer;
    ((NominalEntry *)entry)->memory = (size_t)columns[1].integer;
}

static void read_entry(void *opaque, const Value *columns) {
    NominalEntry *entry = opaque;
    read_bytes(&entry->name, &columns[0]);
    read_bytes(&entry->digest, &columns[1]);
    read_bytes(&entry->description, &columns[2]);
    entry->stored_at = columns[3].integer;
    read_sizes(entry, &columns[4]);
}

static void keep_version(Session *session, const NominalEntry *entry, const Buffer *packed) {
    const Value digest = value_text(entry->digest.bytes);
    if (session_run(session, SQL_HOLD_VERSION, VALUES(digest), NULL, NULL))
        return;
    session_run(
        session, SQL_INSERT_VERSION,
        VALUES(digest, value_integer((int64_t)packed->size), value_integer((int64_t)entry->memory)),
        NULL, NULL);
    session_insert_parts(session, SQL_INSERT_VERSION_PART, digest, packed);
}

static StoreResult end_durably(Session *session, StoreResult result) {
    result = session_end(session, result);
    return result == STORE_OK ? store_sync(session->store) : result;
}

StoreResult store_put_nominal(Store *store, NominalEntry *entry, const Buffer *packed) {
    /* The bytes stand in SQLite's log and in its database at once. */
    StoreResult result =
        is_incomplete(entry) ? STORE_DOWN : store_check_room(store, 2 * packed->size);
    if (result != STORE_OK)
        return result;
    const Value name = value_text(entry->name.bytes);
    int64_t others = 0;
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    session_run(&session, SQL_LOCK_NOMINALS, NO_VALUES, NULL, NULL);
    const bool replaces = session_run(&session, SQL_DELETE_NOMINAL, VALUES(name), NULL, NULL);
    session_run(&session, SQL_COUNT_NOMINALS, NO_VALUES, read_integer, &others);
    if (others >= NOMINALS_MAX)
        return session_end(&session, STORE_FULL);
    keep_version(&session, entry, packed);
    session_run(&session, SQL_INSERT_NOMINAL,
                VALUES(name, value_text(entry->digest.bytes), value_text(entry->description.bytes)),
                read_integer, &entry->stored_at);
    result = end_durably(&session, STORE_OK);
    return result == STORE_OK && replaces ? STORE_DUPLICATE : result;
}

StoreResult store_find_nominal(Store *store, const char *name, NominalEntry *entry) {
    *entry = (NominalEntry){0};
    Session session;
    session_begin(&session, store, SESSION_READ);
    const bool found =
        session_run(&session, SQL_LOAD_NOMINAL, VALUES(value_text(name)), read_entry, entry);
    return session_end(&session, !found                 ? STORE_MISSING
                                 : is_incomplete(entry) ? STORE_DOWN
                                                        : STORE_OK);
}

typedef struct {
    void (*visit)(void *context, const NominalEntry *entry);
    void *context;
    bool incomplete;
} Listing;

static void read_listed(void *opaque, const Value *columns) {
    Listing *listing = opaque;
    NominalEntry entry = {0};
    read_entry(&entry, columns);
    listing->incomplete |= is_incomplete(&entry);
    if (!listing->incomplete)
        listing->visit(listing->context, &entry);
    nominal_entry_free(&entry);
}

StoreResult store_list_nominals(Store *store, void (*visit)(void *, const NominalEntry *),
                                void *context) {
    Listing listing = {.visit = visit, .context = context};
    Session session;
    session_begin(&session, store, SESSION_READ);
    session_run(&session, SQL_LIST_NOMINALS, NO_VALUES, read_listed, &listing);
    return session_end(&session, listing.incomplete ? STORE_DOWN : STORE_OK);
}

StoreResult store_delete_nominal(Store *store, const char *name) {
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    session_run(&session, SQL_LOCK_NOMINALS, NO_VALUES, NULL, NULL);
    const bool found =
        session_run(&session, SQL_DELETE_NOMINAL, VALUES(value_text(name)), NULL, NULL);
    return end_durably(&session, found ? STORE_OK : STORE_MISSING);
}

static bool measure_version(Session *session, const JobRecord *job, NominalEntry *sizes) {
    return session_run(session, SQL_MEASURE_VERSION, VALUES(value_text(job->nominal_digest.bytes)),
                       read_sizes, sizes);
}

StoreResult store_measure_nominal(Store *store, const JobRecord *job, size_t *memory) {
    NominalEntry sizes = {0};
    Session session;
    session_begin(&session, store, SESSION_READ);
    const bool found = measure_version(&session, job, &sizes);
    *memory = sizes.memory;
    return session_end(&session, found ? STORE_OK : STORE_MISSING);
}

StoreResult store_load_nominal(Store *store, JobRecord *job) {
    Buffer *packed = &job->nominal_packed;
    buffer_free(packed);
    NominalEntry sizes = {0};
    Session session;
    session_begin(&session, store, SESSION_READ);
    const bool found =
        measure_version(&session, job, &sizes) && buffer_reserve(packed, sizes.size) &&
        session_load_parts(&session, SQL_LOAD_VERSION_PART, value_text(job->nominal_digest.bytes),
                           sizes.size, packed);
    return session_end(&session, packed->failed ? STORE_DOWN : found ? STORE_OK : STORE_MISSING);
}

StoreResult store_drop_unused_nominal(Store *store) {
    Session session;
    session_begin(&session, store, SESSION_TRANSACTION);
    const bool found = session_run(&session, SQL_DROP_UNUSED_VERSION, NO_VALUES, NULL, NULL);
    if (found && store->folder)
        session_script(&session, "PRAGMA incremental_vacuum");
    return session_end(&session, found ? STORE_OK : STORE_MISSING);
}
