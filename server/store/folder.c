#include "store/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define DATABASE_NAME "batten.db"

/* Several times what the write-ahead log holds between checkpoints. */
static const double MARGIN_BYTES = 32 << 20;

struct Folder {
    Buffer database_path;
    int root, scans; /* descriptors; `root` holds the lock */
    pthread_mutex_t mutex;
    pthread_cond_t flushed;
    uint64_t begun, ended, last_failed; /* flushes, numbered from 1 */
    int last_errno;
};

static Status fail_system(Error *error, const char *action, const char *name) {
    char text[128];
    const int code = errno;
    return FAIL(error, code == ENOENT ? STATUS_NOT_FOUND : STATUS_INTERNAL, NULL,
                "Cannot %s %s: %s.", action, name, strerror_r(code, text, sizeof text));
}

/* Failures show when the folder is opened. */
static void make_parents(char *path) {
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
}

static Status open_and_lock(Folder *folder, const char *path, Error *error) {
    buffer_format(&folder->database_path, "%s/" DATABASE_NAME, path);
    if (folder->database_path.failed)
        return FAIL_NO_MEMORY(error);
    make_parents(folder->database_path.bytes);
    if (mkdir(path, 0700) != 0 && errno != EEXIST)
        return fail_system(error, "create the data folder", path);
    folder->root = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->root < 0)
        return fail_system(error, "open the data folder", path);
    if (flock(folder->root, LOCK_EX | LOCK_NB) != 0)
        return errno != EWOULDBLOCK
                   ? fail_system(error, "lock the data folder", path)
                   : FAIL(error, STATUS_INVALID, NULL,
                          "Another batten is using the data folder %s. Stop it, name another "
                          "folder with --data, or share a queue with --database.",
                          path);
    if ((mkdirat(folder->root, "scans", 0700) != 0 && errno != EEXIST) ||
        (folder->scans = openat(folder->root, "scans", O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0)
        return fail_system(error, "write to the data folder", path);
    fsync(folder->root);
    return STATUS_OK;
}

Status folder_open(const char *path, Folder **opened, Error *error) {
    Folder *folder = malloc(sizeof *folder);
    if (!folder)
        return FAIL_NO_MEMORY(error);
    *folder = (Folder){.root = -1, .scans = -1};
    pthread_mutex_init(&folder->mutex, NULL);
    pthread_cond_init(&folder->flushed, NULL);
    const Status status = open_and_lock(folder, path, error);
    if (status)
        folder_close(folder);
    else
        *opened = folder;
    return status;
}

void folder_close(Folder *folder) {
    if (folder->scans >= 0)
        close(folder->scans);
    if (folder->root >= 0)
        close(folder->root);
    pthread_cond_destroy(&folder->flushed);
    pthread_mutex_destroy(&folder->mutex);
    buffer_free(&folder->database_path);
    free(folder);
}

const char *folder_database_path(const Folder *folder) {
    return folder->database_path.bytes;
}

/* Gives errno, or 0. SQLite keeps no lock on this file, so closing it releases none. */
static int flush_log(const Folder *folder) {
    const int log = openat(folder->root, DATABASE_NAME "-wal", O_RDWR | O_CLOEXEC);
    const int code = log >= 0 && fdatasync(log) == 0 ? 0 : errno;
    if (log >= 0)
        close(log);
    return code;
}

Status folder_sync(Folder *folder, Error *error) {
    pthread_mutex_lock(&folder->mutex);
    const uint64_t needed = folder->begun + 1;
    while (folder->ended < needed) {
        if (folder->begun > folder->ended) {
            pthread_cond_wait(&folder->flushed, &folder->mutex);
            continue;
        }
        folder->begun++;
        pthread_mutex_unlock(&folder->mutex);
        const int code = flush_log(folder);
        pthread_mutex_lock(&folder->mutex);
        folder->ended++;
        if (code) {
            folder->last_failed = folder->ended;
            folder->last_errno = code;
        }
        pthread_cond_broadcast(&folder->flushed);
    }
    /* The flush that was under way may have covered these writes too, and taken their error. */
    const int code =
        folder->last_failed && folder->last_failed + 1 >= needed ? folder->last_errno : 0;
    pthread_mutex_unlock(&folder->mutex);
    errno = code;
    return code ? fail_system(error, "flush", DATABASE_NAME "-wal") : STATUS_OK;
}

Status folder_check_room(const Folder *folder, size_t bytes, Error *error) {
    struct statvfs disk;
    if (fstatvfs(folder->root, &disk) != 0 || disk.f_blocks == 0)
        return STATUS_OK; /* some file systems do not say; a write then fails by itself */
    const double room = (double)disk.f_bavail * (double)disk.f_frsize;
    const double margin = fmin(MARGIN_BYTES, (double)disk.f_blocks * (double)disk.f_frsize / 4);
    if (room >= (double)bytes + margin)
        return STATUS_OK;
    return FAIL(error, STATUS_INTERNAL, NULL,
                "The disk is full: %.0f bytes are free, and %.0f are needed.", room,
                (double)bytes + margin);
}

static bool write_all(int file, const Buffer *content) {
    enum { STEP = 4 << 20 };
    for (size_t done = 0; done < content->size;) {
        const size_t left = content->size - done;
        const ssize_t count = write(file, content->bytes + done, left < STEP ? left : STEP);
        if (count < 0)
            return false;
        /* The disk starts on this piece while the next is copied. */
        sync_file_range(file, (off_t)done, count, SYNC_FILE_RANGE_WRITE);
        done += (size_t)count;
    }
    return true;
}

Status folder_write_scan(Folder *folder, const JobId *id, const Buffer *scan, Error *error) {
    const int file = openat(folder->scans, id->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    if (file < 0)
        return fail_system(error, "create the scan", id->text);
    const bool written = write_all(file, scan) && fdatasync(file) == 0 && fsync(folder->scans) == 0;
    const Status status = written ? STATUS_OK : fail_system(error, "write the scan", id->text);
    close(file);
    if (status)
        folder_remove_scan(folder, id);
    return status;
}

Status folder_read_scan(Folder *folder, const JobId *id, size_t size, Buffer *scan, Error *error) {
    const int file = openat(folder->scans, id->text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return fail_system(error, "open the scan", id->text);
    ssize_t count = 1;
    while (scan->size < size &&
           (count = read(file, scan->bytes + scan->size, size - scan->size)) > 0)
        scan->size += (size_t)count;
    scan->bytes[scan->size] = '\0';
    const Status status = count < 0 ? fail_system(error, "read the scan", id->text) : STATUS_OK;
    close(file);
    return status;
}

void folder_remove_scan(Folder *folder, const JobId *id) {
    unlinkat(folder->scans, id->text, 0);
}

void folder_sweep(Folder *folder, bool (*is_orphan)(void *, const JobId *), void *context) {
    const int descriptor = openat(folder->scans, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing)
        return;
    JobId id;
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (job_id_parse(entry->d_name, strlen(entry->d_name), &id) && is_orphan(context, &id))
            folder_remove_scan(folder, &id);
    closedir(listing);
}
