/* ZIP archives in memory. All that is unpacked from one counts against one limit. */
#pragma once

#include "read/bytes.h"

typedef struct {
    struct zip *zip;
    size_t count;            /* of members */
    size_t limit, allowance; /* in bytes: in all, and what is left of that */
    Error *error;
} Archive;

#define ARCHIVE_NONE SIZE_MAX

bool archive_detect(Bytes content);

/* Borrows `content`. Close the archive whatever the status. */
Status archive_open(Archive *archive, Bytes content, size_t limit, Error *error);
void archive_close(Archive *archive);

/* Empty for a folder, and for the files that macOS adds. */
Bytes archive_name(const Archive *archive, size_t member);

/* The member of that path in any case, or ARCHIVE_NONE. */
size_t archive_find(const Archive *archive, const char *path);

/* Replaces the content of `out`, which the caller frees whatever the status. */
Status archive_unpack(Archive *archive, size_t member, Buffer *out);

/* The same by path; a missing member is damage. */
Status archive_unpack_path(Archive *archive, const char *path, Buffer *out);

static inline Bytes buffer_view(const Buffer *buffer) {
    return (Bytes){buffer->bytes ? buffer->bytes : "", buffer->size};
}
