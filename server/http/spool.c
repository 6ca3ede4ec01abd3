#include "http/spool.h"

#include "http/reply.h"
#include "http/reservation.h"
#include "process/files.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* Twice what a store on the same disk needs in order to go on taking jobs. */
static const double MARGIN_BYTES = 64 << 20;

static int open_nameless(const Config *config) {
    const char *folder = config->database ? getenv("TMPDIR") : config->data;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/.batten-XXXXXX", folder && *folder ? folder : "/tmp");
    const int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    return file;
}

static bool has_room(int file) {
    struct statvfs disk;
    return fstatvfs(file, &disk) != 0 || disk.f_blocks == 0 ||
           (double)disk.f_bavail * (double)disk.f_frsize >= MARGIN_BYTES;
}

static bool hold(Spool *spool, const char *bytes, size_t size) {
    if (!request_reserve(spool->request, size))
        return false;
    buffer_append(&spool->held, bytes, size);
    return !spool->held.failed;
}

/* A disk that is missing or full costs memory instead of the answer. */
static bool move_to_memory(Spool *spool) {
    Buffer *held = &spool->held;
    bool moved = request_reserve(spool->request, spool->size) && buffer_reserve(held, spool->size);
    while (moved && held->size < spool->size) {
        const ssize_t count = pread(spool->file, held->bytes + held->size, spool->size - held->size,
                                    (off_t)held->size);
        moved = count > 0;
        held->size += moved ? (size_t)count : 0;
    }
    close(spool->file);
    spool->file = -1;
    return moved;
}

static bool take(void *context, const char *bytes, size_t size) {
    Spool *spool = context;
    if (spool->request->abandoned || spool->request->service->stopping)
        return false;
    if (spool->size == 0)
        spool->file = open_nameless(spool->request->service->config);
    const bool written =
        spool->file >= 0 && has_room(spool->file) && file_write_all(spool->file, bytes, size);
    if (!written && ((spool->file >= 0 && !move_to_memory(spool)) || !hold(spool, bytes, size)))
        return false;
    spool->size += size;
    return true;
}

void spool_init(Spool *spool, Request *request) {
    *spool = (Spool){.request = request, .drain = {.take = take, .context = spool}, .file = -1};
}

void spool_reply(Spool *spool, const char *media_type, Buffer *rest) {
    Request *request = spool->request;
    rest->drain = NULL;
    if (spool->size == 0 && rest->size <= DRAIN_BYTES) {
        reply_text(request, MHD_HTTP_OK, media_type, shared_text_adopt(rest));
    } else if (!take(spool, rest->bytes, rest->size)) {
        if (!request->reply.status)
            reply_out_of_memory(request);
    } else if (spool->file < 0) {
        reply_text(request, MHD_HTTP_OK, media_type, shared_text_adopt(&spool->held));
    } else {
        reply_file(request, media_type, spool->file, spool->size);
        spool->file = -1;
    }
}

void spool_free(Spool *spool) {
    if (spool->file >= 0)
        close(spool->file);
    buffer_free(&spool->held);
}
