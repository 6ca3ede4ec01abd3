#include "store/backup.h"

#include "process/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libpq-fe.h>
#include <limits.h>
#include <spawn.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define UNFINISHED "unfinished"

static char *join(char path[PATH_MAX], const char *folder, const char *name) {
    snprintf(path, PATH_MAX, "%s/%s", folder, name);
    return path;
}

static Status make_empty_folder(const char *target, Error *error) {
    DIR *listing = mkdir(target, 0700) == 0 || errno == EEXIST ? opendir(target) : NULL;
    if (!listing)
        return file_fail(error, "create", target);
    const struct dirent *entry;
    while ((entry = readdir(listing)) &&
           (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..") ||
            !strcmp(entry->d_name, "lost+found"))) {
    }
    const bool is_empty = !entry;
    closedir(listing);
    return is_empty ? STATUS_OK : FAIL(error, STATUS_INVALID, NULL, "%.300s is not empty.", target);
}

static Status finish(const char *target, const char *name, Error *error) {
    char from[PATH_MAX], to[PATH_MAX];
    const int file = open(join(from, target, UNFINISHED), O_RDONLY | O_CLOEXEC);
    const bool done = file >= 0 && fsync(file) == 0 && rename(from, join(to, target, name)) == 0;
    const Status status = done ? STATUS_OK : file_fail(error, "finish", from);
    if (file >= 0)
        close(file);
    file_sync_folder_of(from);
    return status;
}

/* ---- SQLite ---- */

static Status fail_sqlite(sqlite3 *database, const char *path, Error *error) {
    return FAIL(error, STATUS_INTERNAL, NULL, "Cannot back up %.300s: %s.", path,
                sqlite3_errmsg(database));
}

/* Gives SQLite's code for the first step. */
static int run(sqlite3 *database, const char *sql, const char *parameter) {
    sqlite3_stmt *statement = NULL;
    int code = sqlite3_prepare_v2(database, sql, -1, &statement, NULL);
    if (code == SQLITE_OK && parameter)
        code = sqlite3_bind_text(statement, 1, parameter, -1, SQLITE_STATIC);
    if (code == SQLITE_OK)
        code = sqlite3_step(statement);
    sqlite3_finalize(statement);
    return code;
}

typedef struct {
    const char *data, *target;
    sqlite3 *live, *copy;
} Copying;

/* A scan's file never changes, and goes only after its job. A job that was removed since the
 * database was copied leaves the copy too. */
static Status copy_scan(const Copying *copying, const char *id, Error *error) {
    char name[64], from[PATH_MAX], to[PATH_MAX];
    snprintf(name, sizeof name, "scans/%s", file_base_name(id));
    if (file_copy(join(from, copying->data, name), join(to, copying->target, name), error) ==
        STATUS_OK)
        return STATUS_OK;
    if (run(copying->live, "SELECT 1 FROM jobs WHERE id = ?", id) != SQLITE_DONE)
        return error->status;
    unlink(to);
    return run(copying->copy, "DELETE FROM jobs WHERE id = ?", id) == SQLITE_DONE
               ? STATUS_OK
               : fail_sqlite(copying->copy, copying->data, error);
}

static int note_id(void *ids, int count, char **values, char **names) {
    (void)count, (void)names;
    buffer_append(ids, values[0], strlen(values[0]) + 1);
    return ((Buffer *)ids)->failed;
}

static Status copy_scans(Copying *copying, const char *copy_path, Error *error) {
    char folder[PATH_MAX];
    if (mkdir(join(folder, copying->target, "scans"), 0700) != 0)
        return file_fail(error, "create", folder);
    Buffer ids = {0};
    Status status = STATUS_OK;
    if (sqlite3_open_v2(copy_path, &copying->copy, SQLITE_OPEN_READWRITE, NULL) != SQLITE_OK ||
        sqlite3_exec(copying->copy,
                     "PRAGMA foreign_keys = ON; SELECT id FROM jobs WHERE scan_in_file", note_id,
                     &ids, NULL) != SQLITE_OK)
        status = fail_sqlite(copying->copy, copying->data, error);
    for (size_t at = 0; at < ids.size && status == STATUS_OK; at += strlen(ids.bytes + at) + 1)
        status = copy_scan(copying, ids.bytes + at, error);
    buffer_free(&ids);
    file_sync_folder_of(join(folder, copying->target, "scans/"));
    return status;
}

/* VACUUM INTO reads in one transaction. SQLite's page-wise backup starts again after every write,
 * and a running job renews its lease more often than a large copy ends. */
Status backup_folder(const char *data, const char *target, Error *error) {
    char live_path[PATH_MAX], copy_path[PATH_MAX];
    Copying copying = {.data = data, .target = target};
    Status status = STATUS_OK;
    if (sqlite3_open_v2(join(live_path, data, "batten.db"), &copying.live, SQLITE_OPEN_READWRITE,
                        NULL) != SQLITE_OK)
        status = fail_sqlite(copying.live, live_path, error);
    if (status == STATUS_OK)
        status = make_empty_folder(target, error);
    if (status == STATUS_OK &&
        (sqlite3_busy_timeout(copying.live, 5000) != SQLITE_OK ||
         run(copying.live, "VACUUM INTO ?", join(copy_path, target, UNFINISHED)) != SQLITE_DONE))
        status = fail_sqlite(copying.live, live_path, error);
    if (status == STATUS_OK)
        status = copy_scans(&copying, copy_path, error);
    sqlite3_close(copying.copy);
    sqlite3_close(copying.live);
    return status ? status : finish(target, "batten.db", error);
}

/* ---- PostgreSQL ---- */

/* The password goes by the environment: anyone can read a process's arguments. */
static Status describe_connection(const char *url, Buffer *words, Error *error) {
    PQconninfoOption *options = PQconninfoParse(url, NULL);
    if (!options)
        return FAIL(error, STATUS_INVALID, NULL, "The --database URL is malformed.");
    buffer_text(words, "--dbname=application_name=batten");
    for (const PQconninfoOption *option = options; option->keyword; option++) {
        if (option->val && strcmp(option->keyword, "password") == 0) {
            setenv("PGPASSWORD", option->val, 1);
        } else if (option->val) {
            buffer_format(words, " %s='", option->keyword);
            for (const char *c = option->val; *c; c++)
                buffer_format(words, "%s%c", *c == '\'' || *c == '\\' ? "\\" : "", *c);
            buffer_text(words, "'");
        }
    }
    PQconninfoFree(options);
    return words->failed ? FAIL_NO_MEMORY(error) : STATUS_OK;
}

static Status run_dump(char *connection, const char *target, Error *error) {
    char path[PATH_MAX];
    char *const words[] = {"pg_dump",
                           "--format=custom",
                           "--compress=1",
                           "--file",
                           join(path, target, UNFINISHED),
                           connection,
                           NULL};
    pid_t child;
    int ending = -1;
    errno = posix_spawnp(&child, words[0], NULL, NULL, words, environ);
    if (errno)
        return file_fail(error, "run", "pg_dump, of PostgreSQL's client programs");
    waitpid(child, &ending, 0);
    if (ending == 0)
        return STATUS_OK;
    unlink(path);
    return FAIL(error, STATUS_INTERNAL, NULL, "pg_dump failed.");
}

Status backup_postgresql(const char *url, const char *target, Error *error) {
    Buffer connection = {0};
    const bool failed =
        describe_connection(url, &connection, error) || make_empty_folder(target, error) ||
        run_dump(connection.bytes, target, error) || finish(target, "batten.dump", error);
    buffer_free(&connection);
    return failed ? error->status : STATUS_OK;
}
