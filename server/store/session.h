/* Inside the store: its connections, and a session on one of them. After a failure a session's
 * statements do nothing, so its user tests once, at the end. */
#pragma once

#include "store/folder.h"
#include "store/pool.h"
#include "store/store.h"

#include <stdatomic.h>

/* Beside SQLite a larger scan is a file, so that it is written once and holds up no other write. */
enum { SCAN_IN_ROW_MAX = 1 << 20 };

/* Scans and nominals are kept in rows of at most this many bytes. */
enum { PART_BYTES = 4 << 20 };

struct Store {
    const Driver *driver;
    Folder *folder; /* NULL for PostgreSQL */
    int64_t lease_ms;
    size_t max_queue;
    bool announces;
    JobId node; /* tells this daemon's news from the others' */
    atomic_bool healthy, migrated;
    Pool pool;
    Pool writer; /* the one connection for all of SQLite's writes */
    void *listener;
};

typedef enum { SESSION_READ, SESSION_WRITE, SESSION_TRANSACTION } SessionMode;

typedef struct {
    Store *store;
    Pool *pool;
    void *connection;
    SessionMode mode;
    bool failed;
    Error error;
} Session;

/* For the two parameter arguments of session_run. */
#define VALUES(...)                                                                                \
    (const Value[]){__VA_ARGS__}, sizeof((const Value[]){__VA_ARGS__}) / sizeof(Value)
#define NO_VALUES NULL, 0

void session_begin(Session *session, Store *store, SessionMode mode);

/* True if a row came back. `read` may be NULL. */
bool session_run(Session *session, Statement statement, const Value *parameters, size_t count,
                 RowReader read, void *context);
bool session_command(Session *session, const Command *command);
void session_script(Session *session, const char *sql);

/* For statements that take a key, a part's number and, to insert, its bytes. Loading appends
 * `size` bytes, and gives false if a part is missing. */
void session_insert_parts(Session *session, Statement statement, Value key, const Buffer *whole);
bool session_load_parts(Session *session, Statement statement, Value key, size_t size,
                        Buffer *whole);

/* Sends news when the session commits. `text` may be NULL. */
void session_notify(Session *session, NewsKind kind, const JobId *id, const char *text);

/* Gives `result` unless the session failed. A transaction commits only with STORE_OK. */
StoreResult session_end(Session *session, StoreResult result);

/* Marks the store as not healthy, logs why, and gives STORE_DOWN. */
StoreResult store_fail(Store *store, const Error *error);

/* STORE_OK if the disk can take that many bytes. */
StoreResult store_check_room(Store *store, size_t bytes);

/* Row readers: into a JobId, into an int64_t, onto a Buffer, and into an empty JobRecord. */
void read_id(void *id, const Value *columns);
void read_integer(void *integer, const Value *columns);
void read_bytes(void *buffer, const Value *columns);
void read_job(void *record, const Value *columns);

/* Runs the migrations that are due; fails the session with STATUS_INVALID on a newer schema, and
 * on another application's tables. */
void schema_migrate(Session *session);
