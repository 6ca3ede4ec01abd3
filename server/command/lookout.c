#include "command/lookout.h"

#include "process/clock.h"
#include "process/files.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <linux/magic.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

static const double LOOK_INTERVAL = 0.2; /* seconds */

/* Listing a large folder takes at most this share of the time. */
static const double LISTING_SHARE = 0.1;

static bool is_wanted(const Lookout *lookout, const char *name) {
    static const char *const UNFINISHED[] = {"*.tmp",      "*.part", "*.partial", "*.crdownload",
                                             "*.filepart", "*~",     "~$*"};
    for (size_t i = 0; i < sizeof UNFINISHED / sizeof *UNFINISHED; i++)
        if (fnmatch(UNFINISHED[i], name, FNM_CASEFOLD) == 0)
            return false;
    return fnmatch(lookout->pattern, name, FNM_CASEFOLD) == 0;
}

/* Changes whenever the file does. False unless it is a regular file with content. */
static bool stamp_of(const char *path, char stamp[DIGEST_TEXT_SIZE]) {
    struct stat about;
    char text[NAME_MAX + 128];
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode) || about.st_size == 0)
        return false;
    snprintf(text, sizeof text, "%jd %jd.%ld %jd.%ld %s", (intmax_t)about.st_size,
             (intmax_t)about.st_mtim.tv_sec, about.st_mtim.tv_nsec, (intmax_t)about.st_ctim.tv_sec,
             about.st_ctim.tv_nsec, file_base_name(path));
    return digest_text((Bytes){text, strlen(text)}, stamp);
}

/* Linux grants no read lease on a file that is open for writing. It says so only to the file's
 * owner, and only of writers on this machine. */
static bool is_being_written(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct statfs disk;
    const bool is_refused = file >= 0 && fcntl(file, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
    /* A share refuses for want of the server's consent too. */
    const bool is_local = is_refused && fstatfs(file, &disk) == 0 &&
                          disk.f_type != NFS_SUPER_MAGIC && disk.f_type != CIFS_SUPER_MAGIC &&
                          disk.f_type != SMB2_SUPER_MAGIC;
    if (file >= 0)
        close(file);
    return is_local;
}

/* The copy is durable before the marks: a crash between them makes a second copy with the same
 * key, which the server takes for a retry. */
static Status shelve(const Ledger *ledger, const Buffer *entry, const char *stamp, Error *error) {
    char key[DIGEST_TEXT_SIZE], name[32 + DIGEST_TEXT_SIZE];
    if (!digest_text((Bytes){entry->bytes, entry->size}, key))
        return FAIL_NO_MEMORY(error);
    snprintf(name, sizeof name, "%017.6f-%s", clock_read(CLOCK_REALTIME), key);
    if (!ledger_has(ledger, SHELF_SEEN, key) &&
        (ledger_put(ledger, SHELF_OUTBOX, name, entry, error) ||
         ledger_put(ledger, SHELF_SEEN, key, &(Buffer){0}, error)))
        return error->status;
    return ledger_put(ledger, SHELF_SEEN, stamp, &(Buffer){0}, error);
}

/* Leaves a file alone that changes while it is read. */
static Status take(const Ledger *ledger, const char *path, const char *stamp, Error *error) {
    Buffer entry = {0};
    char after[DIGEST_TEXT_SIZE];
    buffer_append(&entry, file_base_name(path), strlen(file_base_name(path)) + 1);
    Status status = file_read(path, &entry, error);
    if (status == STATUS_OK && stamp_of(path, after) && strcmp(stamp, after) == 0)
        status = shelve(ledger, &entry, stamp, error);
    buffer_free(&entry);
    return status;
}

static Status look_at(Lookout *lookout, const char *name, json_t *sightings, Error *error) {
    char path[PATH_MAX], stamp[DIGEST_TEXT_SIZE];
    snprintf(path, sizeof path, "%s/%s", lookout->folder, name);
    if (!is_wanted(lookout, name) || !stamp_of(path, stamp))
        return STATUS_OK;
    const json_t *before = json_object_get(lookout->sightings, stamp);
    const bool is_taken = json_is_true(before) || ledger_has(lookout->ledger, SHELF_SEEN, stamp);
    const double now = clock_seconds(),
                 since = json_is_real(before) ? json_real_value(before) : now;
    if (json_object_set_new(sightings, stamp, is_taken ? json_true() : json_real(since)) != 0)
        return FAIL_NO_MEMORY(error);
    if (is_taken)
        return STATUS_OK;
    if (now - since >= lookout->settle && !is_being_written(path))
        return take(lookout->ledger, path, stamp, error);
    lookout->unsettled++;
    return STATUS_OK;
}

Status lookout_look(Lookout *lookout, Error *error) {
    if (clock_seconds() < lookout->next_look)
        return STATUS_OK;
    const double start = clock_seconds();
    Names names;
    Status status = names_read(lookout->folder, &names, error);
    const double listing = clock_seconds() - start;
    json_t *sightings = json_object();
    lookout->unsettled = 0;
    for (size_t i = 0; i < names.count; i++) {
        Error fault;
        if (look_at(lookout, names.items[i]->d_name, sightings, &fault) && status == STATUS_OK) {
            *error = fault;
            status = fault.status;
        }
    }
    names_free(&names);
    json_decref(lookout->sightings);
    lookout->sightings = sightings;
    lookout->next_look = clock_seconds() + fmax(LOOK_INTERVAL, listing / LISTING_SHARE);
    return status;
}

void lookout_free(Lookout *lookout) {
    json_decref(lookout->sightings);
}
