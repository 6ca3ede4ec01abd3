#include "command/ledger.h"

#include "process/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *locate(const Ledger *ledger, Shelf shelf, const char *entry,
                          char path[PATH_MAX]) {
    static const char *const SHELVES[SHELF_COUNT] = {"seen", "outbox", "posted", "refused"};
    snprintf(path, PATH_MAX, "%s/%s/%s", ledger->path, SHELVES[shelf], entry);
    return path;
}

static Status retry_refused(const Ledger *ledger, Error *error) {
    Names refused;
    Status status = ledger_list(ledger, SHELF_REFUSED, &refused, error);
    for (size_t i = 0; i < refused.count && status == STATUS_OK; i++)
        status = ledger_move(ledger, SHELF_REFUSED, SHELF_OUTBOX, refused.items[i]->d_name, error);
    names_free(&refused);
    return status;
}

Status ledger_open(Ledger *ledger, const char *path, Error *error) {
    char inner[PATH_MAX];
    snprintf(inner, sizeof inner, "%s/lock", path);
    *ledger = (Ledger){.path = path, .lock = -1};
    if ((mkdir(path, 0700) != 0 && errno != EEXIST) ||
        (ledger->lock = open(inner, O_RDWR | O_CREAT | O_CLOEXEC, 0600)) < 0)
        return FAIL(error, STATUS_INVALID, NULL,
                    "Cannot keep notes in %.300s: %s. Name another folder with --state.", path,
                    strerror(errno));
    if (flock(ledger->lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return FAIL(error, STATUS_INVALID, NULL, "Another `batten watch` is using %.300s.", path);
    for (Shelf shelf = SHELF_SEEN; shelf < SHELF_COUNT; shelf++)
        if (mkdir(locate(ledger, shelf, "", inner), 0700) != 0 && errno != EEXIST)
            return file_fail(error, "create", inner);
    file_sync_folder_of(locate(ledger, SHELF_SEEN, "../lock", inner));
    return retry_refused(ledger, error);
}

void ledger_close(Ledger *ledger) {
    if (ledger->path && ledger->lock >= 0)
        close(ledger->lock);
}

Status ledger_put(const Ledger *ledger, Shelf shelf, const char *entry, const Buffer *content,
                  Error *error) {
    char path[PATH_MAX];
    return content->failed ? FAIL_NO_MEMORY(error)
                           : file_replace(locate(ledger, shelf, entry, path), content, error);
}

Status ledger_get(const Ledger *ledger, Shelf shelf, const char *entry, Buffer *content,
                  Error *error) {
    char path[PATH_MAX];
    if (file_read(locate(ledger, shelf, entry, path), content, error))
        return error->status;
    if (strlen(content->bytes) == content->size)
        return FAIL(error, STATUS_INTERNAL, NULL, "%.400s is damaged: remove it.", path);
    return STATUS_OK;
}

bool ledger_has(const Ledger *ledger, Shelf shelf, const char *entry) {
    char path[PATH_MAX];
    return access(locate(ledger, shelf, entry, path), F_OK) == 0;
}

Status ledger_move(const Ledger *ledger, Shelf from, Shelf to, const char *entry, Error *error) {
    char source[PATH_MAX], target[PATH_MAX];
    if (rename(locate(ledger, from, entry, source), locate(ledger, to, entry, target)) != 0)
        return file_fail(error, "move", source);
    file_sync_folder_of(target);
    return STATUS_OK;
}

Status ledger_remove(const Ledger *ledger, Shelf shelf, const char *entry, Error *error) {
    char path[PATH_MAX];
    if (unlink(locate(ledger, shelf, entry, path)) != 0 && errno != ENOENT)
        return file_fail(error, "remove", path);
    file_sync_folder_of(path);
    return STATUS_OK;
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

Status names_read(const char *folder, Names *names, Error *error) {
    *names = (Names){0};
    const int count = scandir(folder, &names->items, is_visible, alphasort);
    names->count = count < 0 ? 0 : (size_t)count;
    return count < 0 ? file_fail(error, "read", folder) : STATUS_OK;
}

Status ledger_list(const Ledger *ledger, Shelf shelf, Names *names, Error *error) {
    char path[PATH_MAX];
    return names_read(locate(ledger, shelf, "", path), names, error);
}

void names_free(Names *names) {
    for (size_t i = 0; i < names->count; i++)
        free(names->items[i]);
    free(names->items);
}
