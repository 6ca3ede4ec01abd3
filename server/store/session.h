/* Inside the store: its connections, and a session on one of them. After a failure a session's
 * statements do nothing, so its user tests once, at the end. */
#pragma once

#include "store/driver.h"
#include "store/folder.h"
#include "store/store.h"

#include <pthread.h>
#include <stdatomic.h>

enum { POOL_SIZE = 8 };

/* Beside SQLite a larger scan is a file, so that it is written once and holds up no other write. */
enum { SCAN_IN_ROW_MAX = 1 << 20 };

typedef struct {
    void *connection; /* NULL until first used, and after it is lost */
    bool busy;
} Lane;

struct Store {
    const Driver *driver;
    const char *target;
    Folder *folder; /* NULL for PostgreSQL */
    int64_t lease_ms;
    size_t max_queue;
    JobId node; /* tells this daemon's news from the others' */
    atomic_bool healthy, migrated;

    pthread_mutex_t mutex; /* guards `busy` */
    pthread_cond_t writer_freed, lane_freed;
    Lane writer; /* all of SQLite's writes */
    Lane pool[POOL_SIZE];
    void *listener;
};

typedef enum { SESSION_READ, SESSION_WRITE, SESSION_TRANSACTION } SessionMode;

typedef struct {
    Store *store;
    Lane *lane;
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
void session_script(Session *session, const char *sql);

/* Sends news when the session commits. `text` may be NULL. */
void session_notify(Session *session, NewsKind kind, const JobId *id, const char *text);

/* Gives `result` unless the session failed. A transaction commits only with STORE_OK. */
StoreResult session_end(Session *session, StoreResult result);

/* Marks the store as not healthy, logs why, and gives STORE_DOWN. */
StoreResult store_fail(Store *store, const Error *error);

/* Row readers: into an int64_t, onto a Buffer, and into an empty JobRecord. */
void read_integer(void *integer, const Value *columns);
void read_bytes(void *buffer, const Value *columns);
void read_job(void *record, const Value *columns);

/* Runs the migrations that are due; fails the session with STATUS_INVALID on a newer schema. */
void schema_migrate(Session *session);
