#include "process/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

Status file_fail(Error *error, const char *action, const char *path) {
    char text[128];
    return FAIL(error, STATUS_INTERNAL, NULL, "Cannot %s %s: %s.", action, path,
                strerror_r(errno, text, sizeof text));
}

Status file_read(const char *path, Buffer *content, Error *error) {
    enum { STEP = 1 << 16 };
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return file_fail(error, "read", path);
    struct stat about;
    if (fstat(file, &about) == 0 && S_ISREG(about.st_mode))
        buffer_reserve(content, (size_t)about.st_size + STEP);
    ssize_t count = 1;
    while (count > 0 && buffer_reserve(content, STEP)) {
        count = read(file, content->bytes + content->size, content->capacity - content->size - 1);
        content->size += count > 0 ? (size_t)count : 0;
        content->bytes[content->size] = '\0';
    }
    const Status status = content->failed ? FAIL_NO_MEMORY(error)
                          : count < 0     ? file_fail(error, "read", path)
                                          : STATUS_OK;
    close(file);
    return status;
}

bool file_write_all(int file, const char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(file, bytes + done, size - done);
        if (count < 0)
            return false;
        done += (size_t)count;
    }
    return true;
}

Status file_replace(const char *path, const Buffer *content, Error *error) {
    struct stat about;
    const bool in_place = stat(path, &about) == 0 && !S_ISREG(about.st_mode);
    char hidden[PATH_MAX + 32];
    snprintf(hidden, sizeof hidden, "%.*s.batten-%d.tmp", (int)(file_base_name(path) - path), path,
             (int)getpid());
    const int file =
        open(in_place ? path : hidden,
             O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | (in_place ? 0 : O_NOFOLLOW), 0666);
    if (file < 0)
        return file_fail(error, "write", path);
    const bool written = file_write_all(file, content->bytes, content->size) &&
                         (in_place || (fdatasync(file) == 0 && rename(hidden, path) == 0));
    const Status status = written ? STATUS_OK : file_fail(error, "write", path);
    close(file);
    if (!written && !in_place)
        unlink(hidden);
    if (written && !in_place)
        file_sync_folder_of(path);
    return status;
}

static Status copy_content(int source, const char *from, int target, const char *to, Error *error) {
    char block[1 << 16];
    ssize_t count;
    while ((count = read(source, block, sizeof block)) > 0)
        if (!file_write_all(target, block, (size_t)count))
            return file_fail(error, "write", to);
    if (count < 0)
        return file_fail(error, "read", from);
    return fdatasync(target) == 0 ? STATUS_OK : file_fail(error, "write", to);
}

Status file_copy(const char *from, const char *to, Error *error) {
    const int source = open(from, O_RDONLY | O_CLOEXEC);
    if (source < 0)
        return file_fail(error, "read", from);
    const int target = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    const Status status =
        target < 0 ? file_fail(error, "write", to) : copy_content(source, from, target, to, error);
    if (target >= 0)
        close(target);
    close(source);
    return status;
}

void file_sync_folder_of(const char *path) {
    char name[PATH_MAX + 1];
    snprintf(name, sizeof name, "%.*s.", (int)(file_base_name(path) - path), path);
    const int folder = open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return;
    fsync(folder);
    close(folder);
}

const char *file_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool file_is_same(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}
